"""The study: a grid of runs that Snakemake executes, and the report made from them.

- `schema`: reads one config file and checks it against the JSON schema
- `layer`: checks what a schema cannot in one config
- `config`: merges the configs, and checks the whole
- `entries`: crosses the lists of an algorithm or a dataset into variants
- `sweeps`: where each swept key is varied
- `grid`: lists the runs that a config asks for
- `resources`: estimates a job's threads, memory and run time
- `batching`: divides those runs among jobs
- `keys`: digests of settings, files, code and libraries
- `plan`: gives each job its key
- `store`: keeps finished runs and the jobs' receipts, and checks them
- `locations`: finds the workflow's own files
- `datasets`: the networks that a config can name
- `argument`: the experiments that test the paper's argument
- `jobs`: the work of each rule, up to the summary files
- `running`: starts Snakemake and supports its rules
- `report`: verdicts, figures, tables and the page
- `comparing`: compares the results and verdicts of several studies
"""
