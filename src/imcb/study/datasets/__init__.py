"""The networks that a config or a command can name without giving a file.

- `trap`: the network that we built to mislead Greedy
- `checking`: reads a copy of a published network, and checks its edges
- `download`: finds such a copy on disk, or downloads one
- `named`: any of the networks, by its name
"""
