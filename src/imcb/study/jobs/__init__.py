"""The work of the workflow's rules, from a dataset to the summary files.

- `job`: the log and the receipt of every job
- `preparing`: reads a network and finds its communities
- `gathering`: checks the grid against the networks, and clears away earlier grids
- `runs`: what identifies a run, and its random streams
- `sampling`: draws RR sets, and hands them to the runs
- `batch`: takes runs from the store, and has the missing ones made
- `solving`: chooses one run's seeds, and measures what that costs
- `scoring`: scores seeds on fresh cascades
- `summary`: writes runs.csv and the other summary files
- `provenance`: records the commit, the command, the machine and the libraries
"""
