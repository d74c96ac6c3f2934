"""Read files about the nodes or communities of a network that is already known.

key_value_tables  opens any such file, and reads its columns
attributes        a node table
communities       each node's community
member_lists      communities given one to a line
budget_files      each community's budget, or its limits
seeds             a list of nodes
"""
