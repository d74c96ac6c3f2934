"""Seeds for the worst-off community, or for the most spread above a floor, with a proof.

Start at `proof`. It draws a `sample` from each community, searches it by `annealing`, and takes a
`bound` from `highs`. `frontier` follows the search from one objective to the other.
"""
