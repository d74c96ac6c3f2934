"""The paper's claims, each with a rule that gives it a verdict.

- `catalogue`: lists the claims, and gives their rows of claims.csv
- `verdicts`: how the outcomes of a claim's cases add up to a verdict
- `margins`: how a confidence interval decides one case
- `scope`: which datasets and models a claim is about
- `on_tables`: the claims of Tables 2 to 5
- `on_steps`: the claims about the step Δt
- `on_spread`: the claims about which algorithm spreads further
- `on_budgets`: the claims about what community budgets gain and cost
- `on_argument`: the steps of the paper's argument, judged from experiments of our own
- `shortfall`: the note on why our runs lie below Tables 4 and 5
- `other_seeds`: the verdicts on record for other random seeds
"""
