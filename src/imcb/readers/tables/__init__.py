"""Text to cells.

`rows` reads a table, with `separators` and `splitting`. `titles` finds the header, and `columns`
what its names mean. `cells` numbers the cells, which become `labels`, `numerals` or
`probabilities`.
"""
