"""One module per network format. `detection` tells them apart; start there.

A table is an `edge_list` or one of the `grids`. The `graph_files` announce themselves, and most
fill a `collector`, as `python_objects` do. `data_frames` are tables too.
"""
