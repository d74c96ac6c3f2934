"""Which algorithm is best, for a study that goes beyond the paper.

- `scores`: each algorithm's mean spread and costs on each instance, and the bound there
- `differences`: each algorithm against the reference, with intervals and an outcome
- `standings`: the rankings, and all of the above for one study
- `summary`: the opening sentences
- `tables`: the tables, for the page and for a manuscript
- `charts`: what each figure shows
- `files`: writes ranking.csv and comparisons.csv
"""
