"""The algorithms of Guo and Wu (2020), numbered as in the paper.

- `greedy`: Algorithm 1, which rates each candidate by simulation
- `rr_greedy`: Algorithm 1 on RR sets, without the noise of simulation
- `continuous_greedy`: the loop of Section 4.2, and the gradient on RR sets of Section 4.3
- `simulated`: Discretized-CG of Section 4.2, which takes its gradient from cascades
- `pipage`: Algorithms 3 and 4, which round a fractional solution
- `general_pipage`: Algorithms 6 and 7, which do so for any matroid
- `framework`: Algorithm 5, IMCB-Framework
- `baselines`: Max-Degree and Random of Section 6.2
"""
