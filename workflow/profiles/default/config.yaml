# Snakemake applies this profile by itself, which it finds through the link `profiles`.
rerun-incomplete: true  # so that the same command finishes a run that was killed
nolock: true  # the study takes a lock of its own, which does not outlive a kill
rerun-triggers: [mtime]  # settings and code are in the keys
scheduler: greedy  # the default solves a linear program before each job starts
quiet: [host, reason]
