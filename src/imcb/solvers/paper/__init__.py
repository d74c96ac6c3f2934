"""The algorithms of Guo and Wu (2020), numbered as in the paper.

- `greedy`: Algorithm 1, which rates each candidate by simulation
- `rr_greedy`: Algorithm 1 on RR sets, without the noise of simulation
- `matroid`: the partition matroid of the budgets, and Algorithm 2
- `continuous_greedy`: S-Discretized-CG of Section 4.3
- `pipage`: Algorithms 3 and 4, which round a fractional solution
- `framework`: Algorithm 5, IMCB-Framework
- `baselines`: Max-Degree and Random of Section 6.2
"""
