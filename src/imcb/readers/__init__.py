"""Read networks, and files about their nodes, as people really save them.

inputs       the network of one call, with the notes and the open questions on it
memberships  the communities that a caller gives
node_lists   the seeds and other lists of nodes that a caller gives
campaign     who is eligible, who accepts, and what each node is worth
outcomes     who really adopted
networks     takes a file or an object through the packages below; start here
nodes        node tables, and files of communities, budgets and seeds
formats      tells graph files and Python objects from tables, and reads them
tables       works out what a table is, and reads it
building     turns the listed edges into a network
direction    which way the edges run
edges        the edges as they are listed
request      what the user said about a file
conditions   conditions such as `age>=18`
cells        splits text into cells, and reads the values in them
files        turns a file or a data frame into text
questions    doubts that the user must answer
vocabulary   what the names of columns mean
thresholds   every number on which a reading turns
"""
