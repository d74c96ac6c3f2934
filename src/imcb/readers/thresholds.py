"""Every number on which the reading of a file turns, with the reason for it.

`tests/readers/test_thresholds.py` has a file on each side of each. Limits on size are in
`files/limits.py`.
"""

# Text and its header

# A separator splits at least this share of the lines. The others may be titles or lone nodes.
SPLIT_LINES = 0.5
# The header stands within this many lines of the top. Export details seldom run longer.
TITLE_LINES = 30
# A column holds one kind of value if this share of its cells does. The rest may be codes or notes.
SAME_KIND = 0.75
# Patterns in fewer rows than this arise by chance, and are no evidence.
LEAST_ROWS = 5
# A group of up to this many nodes has all its pairs, or an empty diagonal, by chance.
TINY_GROUP = 3

# The two ends of an edge

# Hardly anyone has a tie to themselves. Two columns that are equal in more than this share of the
# rows in which chance would make them equal are therefore unrelated, and not the ends of ties.
LOOPS_OF_CHANCE = 0.25
# Any two columns of numbers share some. They draw on the same ids if they share this part of all.
SHARED_IDS = 0.3
# Another pair of columns casts doubt on the first two if it shares this many times more labels.
RIVAL_FACTOR = 2
# The first two columns are the ends by convention if at most this many others are unexplained.
FEW_COLUMNS = 2
# From this many edges on, a first line does not match the counts of nodes and edges by chance.
COUNTED_EDGES = 20
# Rows of words among rows of ids are remarks if there are this many rows of ids to each of them.
IDS_PER_REMARK = 3

# Matrices, surveys and adjacency lists

# Cells or headings name people if this share of them have a row. Some who are named never answer.
KNOWN_NAMES = 0.6
# Half of that is enough if the heading says so as well, as `friend1` does.
KNOWN_IF_CALLED_SO = 0.3
# Numbers that name people reach this share of the ids that they could. A rating has a few values.
IDS_REACHED = 0.3
# People seldom name themselves, or one person twice running. Ratings agree more often than this.
SLIPS = 0.1
# A square of numbers this wide may be a matrix whatever it holds, as few edge lists are so wide.
WIDE_SQUARE = 8
# Networks are sparse, so a square with this share of zeros may be a matrix as well.
MATRIX_ZEROS = 0.3

# Checks on the edges

# An id that is this many times the highest of some others is outside their range. It may be a code
# such as 99, or belong to a larger site.
ID_GAP = 1.2
# Many networks have a node 0. Only if it is named this often may it be a code for nobody.
CODE_NAMINGS = 3
# Ids restart in each site if this share of those outside the largest site occur in another too.
RECURRING_IDS = 0.5
# A site numbers its people in a row, so its ties name this share of the ids up to its highest.
DENSE_IDS = 0.75
# A column with more values than this describes single ties, and is no list of relations or waves.
MOST_RELATIONS = 12
# A roster of all pairs says no in more than this share of its rows. Fewer zeros may be weak ties.
ROSTER_NOES = 0.1

# Direction

# From this many edges on, they do not all run the same way between the ids by chance.
ONE_WAY_EDGES = 12
# Where chance gives this many pairs in both directions, it gives none once in 20,000 networks.
RETURNED_PAIRS = 10

# Files about nodes

# A column holds the labels if it matches this share of the nodes, or of the rows if they are fewer.
MATCHED_NODES = 0.5
# Another column may be meant as well if it matches this share of what the best one does.
CLOSE_MATCH = 0.8
# Lines list communities if this share of their cells are nodes. In a table of pairs, half are.
LISTED_MEMBERS = 0.8
# With more values than this share of the nodes, a column holds their names and not communities.
OWN_VALUES = 0.95
# Less is enough in a column called `name` or `label`, since some people share a name.
OWN_NAMES = 0.6
