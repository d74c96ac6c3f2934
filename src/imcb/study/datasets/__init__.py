"""The datasets that a config can name without giving a file.

- `sources`: their addresses, checksums and credits
- `download`: finds them on disk or downloads them
"""
