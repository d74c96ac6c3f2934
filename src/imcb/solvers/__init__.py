"""The algorithms that choose seeds. They see arrays, never files or labels.

- `problem`: what every algorithm is given, and what it returns.
- `settings`: the algorithms' parameters.
- `registry`: the algorithms by name, and `solve`, which runs any of them and checks its seeds.
- `paper`: IMCB-Framework and the paper's baselines.
- `heuristics`: further baselines: degree discount, PageRank and random friends.
- `certified`: the most spread, with a proof.
- `balance`: the best for the worst-off community, or spread above a floor, with a proof.
- `fewest`: the fewest seeds that reach a share.
- `coverage`: sampled RR sets as a maximum-coverage instance, which most algorithms solve.
- `analysis`: what a planner asks about given seeds, such as who could stand in for one.
- `warm_up`: compiles the kernels ahead of use.
"""
