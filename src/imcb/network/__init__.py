"""The graph in arrays, and what divides it.

Read `graph`, then `communities` (with `cnm`) and `budgets`. `storage` saves them; `generate` is for
benchmarks.
"""
