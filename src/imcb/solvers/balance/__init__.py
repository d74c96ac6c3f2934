"""Choose seeds that serve every community, and prove how close to optimal they are.

The seeds either maximise the lowest expected coverage of any community, or maximise the spread
while every community's coverage stays above a floor. docs/method.md has the argument. Callers
start at `objectives` or `frontier`.

objectives      the entry functions, which search for seeds and then certify them
frontier        seed sets that trade spread against the lowest coverage
search          how large the samples are, and the stages in which they are searched
proof           confidence bounds that carry results from a sample to the network
sample          RR-T-sets drawn separately for each community
annealing       simulated annealing on one sample
cutting_planes  an upper bound on what any seeds achieve on one sample
reachability    whether any seeds have a chance of reaching every community
highs           the linear and integer programs, solved by HiGHS
"""
