"""Tables 2 to 5, with our numbers beside the paper's.

- `contents`: what each table holds
- `blocks`: the layout that the page and LaTeX share
- `latex`: writes a table as LaTeX
"""
