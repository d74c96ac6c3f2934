"""`imcb reproduce`, and what the Snakefile needs from Python.

- `arguments`: what the command line asks of a study
- `census`: counts the runs that a study has, and those that it lacks
- `study`: the plan beside the folder as it is, for the Snakefile's rules and hooks
- `console`: shows the progress of a run
- `command`: starts Snakemake, and falls back to the built-in networks
- `cleaning`, `notebook`: `imcb clean` and `imcb notebook`
"""
