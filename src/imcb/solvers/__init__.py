"""Seed-selection algorithms. They see arrays, never files or labels.

The `registry` hands a `problem`, with its `settings`, to an algorithm in `paper`, `certified` or
`balance`. Most solve it as `coverage` of sampled sets. `fewest` searches over the number of seeds,
`analysis` examines given ones, and `warm_up` compiles the kernels.
"""
