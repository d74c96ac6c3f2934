"""From a user's file or object to a network, as people really save them.

`inputs` serves one call, under its `options`. `networks` takes a file through `files`, `tables` and
`formats` to `edges`, which builds the graph. `nodes` reads files about a network already known,
and `campaign` turns its attributes and lists of nodes into the rules of a campaign.
"""
