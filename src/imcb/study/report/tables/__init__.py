"""The report's tables.

- `contents`: Tables 2 to 5, with our numbers beside the paper's
- `further`: the tables about the replication that the paper does not have
- `blocks`: the layout that the page and LaTeX share
- `latex`: a table as LaTeX
- `files`: writes every table
"""
