"""Read files about the nodes or communities of a network that is already known.

key_value_tables  opens any such file, and finds the column of labels and the column of values
attributes        a node table
communities       each node's community
member_lists      communities given one to a line
budget_files      each community's budget
seeds             a list of nodes
"""
