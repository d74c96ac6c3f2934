"""The study: a grid of runs that Snakemake executes, and the report made from them.

- `schema`: reads one config file and checks it against the JSON schema
- `config`: merges the configs and checks what a schema cannot
- `sweeps`: where each swept key is varied
- `grid`: lists the runs that a config asks for
- `batches`: puts the runs that are not finished yet into jobs
- `locations`: finds the workflow's own files
- `datasets`: the networks that a config can name
- `jobs`: the work of each rule, up to the summary files
- `running`: starts Snakemake and supports its rules
- `report`: verdicts, figures, tables and the page
- `comparing`: sets the verdicts of several studies side by side
"""
