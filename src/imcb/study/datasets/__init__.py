"""The datasets that a config can name without giving a file.

- `sources`: their addresses, checksums and credits
- `trap`: the network that we built to mislead Greedy
- `download`: finds them on disk or downloads them
"""
