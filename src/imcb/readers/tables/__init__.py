"""Work out what a table is, and read it as a network.

A table goes through five steps, and `decision.read_table` is the place to start:

    cells -> profile -> candidates -> decision -> plan -> ties -> checks

header         finds the header of any kind of table
declarations   reads what comments say about an edge list
sizes          finds a line that counts the nodes and edges, and holds the rows to it
profile        says once what each column holds
layouts        one module a layout, which offers candidates and carries out a plan
decision       takes the one certain candidate, or asks the user
advice         tries the answers to a question, and so finds the likeliest reading
plan           the role of each column, and the flags that say the same
ties           turns the cells that a layout lists into nodes and edges
column_checks  asks whether an unused column changes what the rows mean
rosters        looks for rows that say that they are no ties
row_checks     looks for remarks among the rows, and codes among the people
"""
