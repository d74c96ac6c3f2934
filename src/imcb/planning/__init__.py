"""The work of each command, from its checked arguments to its result.

- `selection`, `evaluation`, `tradeoff` and `inspection`: one module for each command.
- `instance`: the network, communities, model and campaign of a call, read when first needed.
- `grouping`: which communities a call gets.
- `budget_rules`: the budgets that a call asks for, checked against its campaign, as a `Problem`.
- `limits`: the fewest and the most seeds in each community, under a total.
- `objective`: estimates of what a call maximises.
- `measuring`: a seed set's spread, coverage and objective, as the fields of a result.
- `analysis`: the further numbers that a page shows.
- `assumptions`: the same seeds under other models and probabilities.
"""
