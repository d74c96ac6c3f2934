"""Tables with one edge a row, Matrix Market among them.

`reading` follows the file's `declarations`, gives the columns their `roles` unless there are
`doubts`, reads their `directions`, takes out the `non_ties`, and looks for `oddities`.
"""
