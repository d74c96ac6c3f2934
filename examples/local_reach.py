"""A program that knows nothing of imcb, and could be written in any language.

Usage: python3 local_reach.py ARCS TOTAL HOPS

It prints the TOTAL nodes whose paths of up to HOPS arcs have the largest summed probability.
"""

import sys

path, total, hops = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
with open(path) as file:
    nodes = int(next(file).split()[0])
    arcs = [(int(u), int(v), float(p)) for u, v, p in map(str.split, file)]

reach = [1.0] * nodes
for _ in range(hops):
    further = [1.0] * nodes
    for u, v, p in arcs:
        further[u] += p * reach[v]
    reach = further
print(*sorted(range(nodes), key=lambda node: -reach[node])[:total])
