"""What the workflow's rules call: datasets, the paper's numbers and claims, tables, figures."""
