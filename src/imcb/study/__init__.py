"""The study: a grid of runs that Snakemake executes, and the report made from them.

Each of these imports only from those above it.

- `locations`: finds the workflow's own files
- `config`: reads, merges and checks the config
- `datasets`: obtains the networks that a config can name
- `argument`: the experiments that test the paper's argument
- `store`: keeps results by key
- `plan`: the grid, its runs, their keys, batches and resources
- `jobs`: the work of each rule, but for the report
- `report`: verdicts, figures, tables and the page
- `compare`, `launch`: the commands `imcb compare` and `imcb reproduce`
"""
