"""Tables with a row per node, each with a test for its layout and a reader.

`matrix` finds its `frames`. `adjacency` lists and `nominations` both come down to `neighbours`.
"""
