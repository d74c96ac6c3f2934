"""A network in arrays, with its communities and their budgets.

- `graph`: the arcs in compressed rows, and a `Network`, which adds the labels.
- `attributes`: what is known about each node, and the communities that this implies.
- `communities`: partitions of the nodes, given or detected.
- `cnm`: the paper's method of detecting communities.
- `budgets`: how many seeds each community may have.
- `storage`: networks and partitions as binary files.
"""
