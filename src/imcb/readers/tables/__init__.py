"""Work out what a table is, and read it as a network.

A table goes through five steps, and `decision.read_table` is the place to start:

    cells -> profile -> candidates -> decision -> plan -> ties -> checks

header         finds the header of any kind of table
profile        says once what each column holds
layouts        one module a layout, which offers candidates and carries out a plan
decision       takes the one certain candidate, or asks the user
plan           the role of each column, and the flags that say the same
ties           turns the cells that a layout lists into nodes and edges
column_checks  asks whether an unused column changes what the rows mean
row_checks     looks for rows and labels that are no ties and no people
"""
