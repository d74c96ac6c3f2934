"""Choose seeds that serve every community or every scenario, and prove how good they are.

The seeds maximise the lowest coverage of any group, or the spread while every group's coverage
stays above a floor. A group is a community, or a whole scenario measured against its own optimum.
docs/method.md has the argument. Callers start at the first three modules.

objectives      seeds for the worst-off community, or for the most spread above a floor
robust          seeds for the worst scenario, and any seeds' share of each scenario's optimum
frontier        seed sets that trade spread against the lowest coverage
sample          RR sets drawn separately for each group
search          how large the samples are, and the stages in which they are searched
annealing       simulated annealing on one sample
proof           the bounds of one round, on all groups together
rounds          whether to play another round, and what prevents the ratio if not
optima          bounds on each scenario's own optimum
cutting_planes  an upper bound on what any seeds achieve on one sample
reachability    which groups seeds have any chance of reaching
highs           the linear and integer programs, solved by HiGHS
"""
