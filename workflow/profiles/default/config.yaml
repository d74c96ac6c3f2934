# Snakemake applies this profile by itself, which it finds through the link `profiles`.
rerun-incomplete: true  # so that the same command finishes a run that was killed
scheduler: greedy  # the default solves a linear program before each job starts
quiet: [host, reason]
