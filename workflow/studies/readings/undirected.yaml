# The files are undirected, so take an arc each way.
name: reading-undirected
direction: undirected
