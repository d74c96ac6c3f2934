# For a deployed copy of the workflow: the keys that differ from the paper's study. See README.md.
name: paper
