"""The `catalogue` of claims, their rules `on_tables` and `on_algorithms`, and their `verdicts`."""
