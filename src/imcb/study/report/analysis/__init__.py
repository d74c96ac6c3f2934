"""What a study's runs show, as numbers with intervals.

- `scores`: each algorithm's runs on each instance, and its share of the bound there
- `leads`: how far one algorithm is ahead of another
- `costs`: time and memory, where they can be compared
- `ranking`: the rankings, and every algorithm against the reference
- `optimum`: what the certificates prove about the optimum
- `gap_to_tables`: how far IMCB-Framework is from Tables 4 and 5
- `sweeps`: the spreads under each value of a swept key
- `worst_off`: community budgets against maximising the worst-off coverage
- `frames`: all of these as data frames, ready to be plotted
"""
