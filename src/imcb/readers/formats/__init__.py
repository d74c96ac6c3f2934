"""One module per network format. `detection` tells them apart; start there.

Formats that list nodes and edges with attributes fill a `collector`.
"""
