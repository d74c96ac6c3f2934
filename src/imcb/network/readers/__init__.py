"""Read networks, communities, budgets and seeds as people really save them.

A file goes from `archives` through `decoding` to `tables`, `graphml` or `gml`. In a table of
edges, `headers`, `declarations` and `layouts` judge the first rows; `edge_tables` reads the rest.
"""

from imcb.network.readers.budget_files import read_budgets
from imcb.network.readers.community_files import read_communities
from imcb.network.readers.edges import DIRECTIONS, EdgeList, build_network
from imcb.network.readers.networks import as_network, read_edges, read_network
from imcb.network.readers.seed_files import read_seeds
from imcb.network.readers.writing import guard_cell, write_rows

__all__ = [
    "DIRECTIONS",
    "EdgeList",
    "as_network",
    "build_network",
    "guard_cell",
    "read_budgets",
    "read_communities",
    "read_edges",
    "read_network",
    "read_seeds",
    "write_rows",
]
