"""The paper's claims, judged.

`verdicts` says how cases add up, `margins` how an interval decides a case, and `scope` which cases
a study has. The rules are `on_tables`, `on_steps`, `on_spread` and `on_budgets`, and the
`catalogue` lists them. `other_seeds` holds what the same study gave under other seeds.
"""
