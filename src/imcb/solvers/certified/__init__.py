"""The `certified` solver, which chooses seeds and proves how close to optimal they are.

It works in rounds. Each round searches a fresh sample of RR sets, which also bounds the optimum
from above, and then checks the seeds on other draws, which bounds their spread from below.

rounds     decides how large each round is, and when to stop
shortcuts  decides how large sets are cut short, and suggests seeds from live-edge graphs
proof      plays one round, and keeps the bounds that the rounds add up to
groups     bounds the coverage of a network or a community, and skips the sets of a root alone
sample     draws a round's sets within the limits on memory and time
search     looks for the best seeds on a sample, and for a bound on the best there are
improving  rounds a fractional solution, and improves seeds by swaps
dual       the Lagrangian upper bound on coverage
checking   picks the best of several seed sets, and bounds its spread from below
binomial   confidence bounds for counts of sets
betting    a confidence bound for the sizes of cascades
"""
