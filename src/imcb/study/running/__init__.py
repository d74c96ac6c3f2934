"""Starting Snakemake, and what its rules need from Python.

- `launch`: `imcb reproduce`
- `arguments`: reads --configfile and --config
- `console`: shows the progress of a run
- `prerequisites`: obtains the datasets and the conda environment before the first job
- `locking`: keeps two runs of one study apart
- `internals`: every use of Snakemake beyond its documented interface
"""
