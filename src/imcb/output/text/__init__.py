"""Results as a person reads them in a terminal. All but the user's own labels is ASCII.

- `result`: the text of `select` and `evaluate`.
- `tradeoff` and `inspection`: the texts of those commands.
- `layout`: the lines and tables that they share.
"""
