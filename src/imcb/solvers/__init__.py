"""The algorithms that choose seeds. They see arrays, never files or labels.

- `problem`: what every algorithm is given, and what it returns.
- `settings`: the algorithms' parameters.
- `registry`: the algorithms by name, and `solve`, which runs any of them and checks its seeds.
- `paper`: IMCB-Framework and the paper's baselines.
- `baselines`: the field's published algorithms: IMM, OPIM-C, CELF and RAMP.
- `heuristics`: degree discount, PageRank and random friends.
- `certified`: the most spread, with a proof.
- `balance`: the best for the worst-off community, or spread above a floor, with a proof.
- `fewest`: the fewest seeds that reach a share.
- `matroid`: which seed sets are feasible, and the paper's Algorithm 2.
- `sampling`: samples of RR sets that grow to suit the optimum.
- `lazy_greedy`: greedy and continuous greedy on a sample.
- `coverage`: sampled RR sets as a maximum-coverage instance, which most algorithms solve.
- `analysis`: what a planner asks about given seeds, such as who could stand in for one.
- `warm_up`: compiles the kernels ahead of use.
"""
