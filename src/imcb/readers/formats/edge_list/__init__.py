"""Tables with one edge a row, Matrix Market among them.

`reading` follows the file's `declarations`, gives the columns their `roles`, and looks for
`oddities`.
"""
