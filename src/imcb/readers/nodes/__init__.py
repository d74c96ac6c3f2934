"""Files about known nodes: all are read as `keyed` rows.

`attributes` reads a node table; then come `communities` (also as `member_lists`),
`budgets` and `seeds`.
"""
