"""A study's config: reading it, merging its layers and checking it.

- `catalogue`: the datasets that a config can name
- `privacy`: takes local paths and secrets out of what is shared
- `schema`: reads one file, and checks it against the JSON schema
- `naming`: the names of studies and datasets, as they stand in paths
- `commands`: a program's command line and its placeholders
- `variants`: crosses the lists of an algorithm or a dataset
- `sweeps`: where each swept key is varied
- `algorithms`: checks an entry of `algorithms`
- `layer`: checks the rest of one file
- `loading`: lays the files over each other
"""
