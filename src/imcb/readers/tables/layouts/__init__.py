"""The layouts that a table may have. Each offers candidates from a profile, and reads by a plan.

edge_columns    which columns of an edge list are its ends and its weights
directions      which one says whether an edge is directed
edge_list       reads a row per edge, and so Matrix Market too
survey_columns  which columns of a survey hold the person and the nominations
surveys         reads a row per person
adjacency       a node and its neighbours in each row
matrix          a square of entries, with or without names
"""
