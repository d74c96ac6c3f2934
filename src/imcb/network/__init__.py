"""The graph in arrays, its readers, communities and budgets."""
