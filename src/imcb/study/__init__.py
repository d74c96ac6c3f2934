"""What the workflow's rules call.

A `config`, checked by its `schema`, becomes a `plan` of `jobs` on `datasets`, which end in the
`report`. `running` is about Snakemake, and `locations` finds the workflow's own files.
"""
