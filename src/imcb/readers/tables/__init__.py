"""Text to cells.

`rows` reads a table, with `separators` and `splitting`. `titles` finds the header, `columns` what
its names mean, and `evidence` what the cells say about the layout. `cells` numbers them, and they
become `labels`, `numerals` or `weights`, unless they are `missing`.
"""
