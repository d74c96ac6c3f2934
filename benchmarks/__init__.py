"""`make bench`: imcb beside its peers, in one run."""
