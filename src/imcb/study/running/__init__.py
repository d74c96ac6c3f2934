"""Starting Snakemake, and what its rules need from Python.

- `launch`: `imcb reproduce`
- `arguments`: reads --configfile and --config
- `console`: shows the progress of a run
- `prerequisites`: obtains the datasets and the conda environment before the first job
- `digests`: hashes the code and files that a job reads
- `resources`: estimates a job's threads, memory and run time
- `recovery`: clears the locks of a killed run
- `internals`: every use of Snakemake beyond its documented interface
"""
