"""The graph in arrays, and what divides it.

Read `graph`, then `communities` and `budgets`. `storage` saves them; `generate` is for benchmarks.
"""
