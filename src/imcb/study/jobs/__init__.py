"""The work of the workflow's rules, from a dataset to the published files.

- `job`: every job's log, and what it tells the person who is waiting
- `solving`: chooses one run's seeds, and measures what that costs
- `preparing`: reads a network and finds its communities
- `checking`: checks the grid against the networks and the user's functions
- `sampling`: draws RR sets, and hands them to the runs
- `scoring`: scores seeds on fresh cascades
- `batch`: takes runs from the store, and has the missing ones made
- `provenance`: records the commit, the command, the machine and the libraries
- `summary`: writes runs.csv and the other summary files
- `bundles`: packs the files of one job into one
- `publishing`: copies the current files to their documented names
"""
