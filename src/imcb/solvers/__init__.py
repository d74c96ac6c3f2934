"""Seed-selection algorithms. They see arrays, never files or labels.

The `registry` hands a `problem`, with its `settings`, to an algorithm in `paper` or `certified`.
Most solve it as `coverage` of sampled sets. `warm_up` compiles their kernels.
"""
