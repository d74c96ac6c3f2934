"""Formats made for networks: `gml`, `node_link` JSON, `graphml` and `gexf` (both `markup`), and
`dl` and `pajek`, which may hold several `relations`.

NetworkX's readers are not used, since they make up nodes for undeclared ids, refuse edges of mixed
direction, skip Pajek's lists and later sections, and expand XML entities.
"""
