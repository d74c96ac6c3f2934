"""Results as HTML, from the templates in this folder.

- `result`: the page of `select` and `evaluate`.
- `tradeoff`: the page of `tradeoff`.
- `notebook`: the tables that a notebook shows for a result.
"""
