"""The work of the workflow's rules, from a dataset to the summary files.

- `runs`: what identifies a run, and its random streams
- `preparing`: reads a network and finds its communities
- `solving`: chooses seed sets
- `scoring`: scores seed sets on fresh cascades
- `summary`: writes runs.csv and the other summary files
- `logs`: writes a job's log, and finds the reason for a failure in it
"""
