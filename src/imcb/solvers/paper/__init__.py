"""The algorithms of Guo and Wu (2020), to be read with the paper open.

Algorithm 1 is `greedy`, and `rr_greedy` without its noise. Algorithm 2 is in `matroid`, and serves
`continuous_greedy`. Algorithms 3 and 4 are `pipage`, Algorithm 5 is `framework`, and Section 6.2
has the `baselines`.
"""
