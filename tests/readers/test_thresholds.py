"""For each threshold, two files that differ in little else are read differently because of it."""

from itertools import pairwise

import networkx as nx
import pytest

import imcb
from imcb.readers import thresholds
from imcb.readers.networks import as_network
from imcb.readers.nodes.communities import read_communities
from imcb.readers.questions import OpenQuestions, Question


def lines(rows, header=""):
    return "\n".join([header] * bool(header) + [",".join(map(str, row)) for row in rows]) + "\n"


def ring(nodes, first=1, step=1):
    return [(first + at, first + (at + step) % nodes) for at in range(nodes)]


def survey(stem, strangers, people=10):
    """Everyone names the next two, but some of these nominations go to people without a row."""
    cells = [f"p{(at // 2 + 1 + at % 2) % people}" for at in range(2 * people)]
    cells[:strangers] = [f"x{at}" for at in range(strangers)]
    return lines(
        [(f"p{u}", *cells[2 * u : 2 * u + 2]) for u in range(people)], f"id,{stem}1,{stem}2"
    )


def with_loops(loops):
    """A log of 40 rows among ten ids, in which chance would make four of the rows loops."""
    ties = [tie for step in (1, 2, 3, 4) for tie in ring(10, step=step)]
    ties[:loops] = [(u, u) for u, _ in ties[:loops]]
    return lines((1000 + at // 2, *tie) for at, tie in enumerate(ties))


def roster(rows, noes):
    pairs = [(u, v) for u in range(1, 7) for v in range(1, 7) if u != v]
    pairs.sort(key=lambda pair: (pair[1] - pair[0]) % 6 if pair[0] > 3 else (pair[0] - pair[1]) % 6)
    return lines([(*pair, int(at >= noes)) for at, pair in enumerate(pairs[:rows])], "from,to,met")


def two_sites(name, first, second):
    return lines(
        [(*tie, site) for site, ties in (("a", first), ("b", second)) for tie in ties],
        f"from,to,{name}",
    )


def square(size, zeros=0):
    """Rows that cannot be edges, as the first two are equal, with no zero on the diagonal."""
    cells = [[2 + (3 * row + column) % 7 for column in range(size)] for row in range(size)]
    cells[0][:2] = 5, 5
    for row, column in [(r, c) for c in range(size)[::-1] for r in range(size) if r != c][:zeros]:
        cells[row][column] = 0
    return lines(cells)


def fan(edges):
    return lines([(u, v) for u in range(1, 9) for v in (u + 1, u + 2)][:edges])


def lattice(edges):
    return lines([tie for step in range(1, 6) for tie in ring(30, step=step)][:edges])


def chain(ids):
    return list(pairwise(ids))


def groups(column, values):
    return "communities", lines([(v, f"g{v % values}") for v in range(20)], f"id,{column}")


def nodes(*matches):
    """Columns that each hold this many of the network's twenty labels, in another order."""
    columns = [
        [(v + at) % n if v < n else 100 + v for v in range(20)] for at, n in enumerate(matches)
    ]
    return "nodes", lines(zip(*columns, strict=True), ",".join("ab"[: len(matches)]) + ",c")


def lists(strangers):
    return "communities", lines([range(10), range(10, 19), range(100, 100 + strangers)])


DOUBT, EDGES = "in doubt", "read as edges"
# For each threshold: a file and what comes of it, and the same from the other side.
SIDES = {
    "TINY_GROUP": (
        lines(
            [(u, v, int(u == 1)) for u in range(1, 5) for v in range(1, 5) if u != v], "from,to,met"
        ),
        "dropped",
        lines(
            [(u, v, int(u == 1)) for u in range(1, 4) for v in range(1, 4) if u != v], "from,to,met"
        ),
        "may be no ties",
    ),
    "SPLIT_LINES": ("a b\nc;d e\nf g\n", "target is empty", "a b\nc;d e\nf g\nh i\n", "a->b"),
    "TITLE_LINES": (
        "Title\n" * 29 + "to,from\na,b\n",
        "b->a",
        "Title\n" * 30 + "to,from\na,b\n",
        None,
    ),
    "SAME_KIND": (
        "x,y\n1,p\n2,q\n3,p\nk,q\n",
        "is the header",
        "x,y\n1,p\n2,q\nm,p\nk,q\n",
        "x->y",
    ),
    "LEAST_ROWS": (
        lines((u, 10 + u % 2) for u in range(1, 5)),
        "questions []",
        lines((u, 10 + u % 2) for u in range(1, 6)),
        "two-mode",
    ),
    "LOOPS_OF_CHANCE": (with_loops(1), "--source 2 --target 3", with_loops(2), EDGES),
    "SHARED_IDS": (
        lines(
            (*tie, *"pqr")
            for tie in chain(range(1, 6)) * 2 + [(1, v) for v in range(20, 28)] + [(5, 1)]
        ),
        EDGES,
        lines(
            (*tie, *"pqr")
            for tie in chain(range(1, 6)) * 2 + [(1, v) for v in range(20, 32)] + [(5, 1)]
        ),
        "nothing shows",
    ),
    "RIVAL_FACTOR": (
        "k,b,c\nb,x,k\nc,y,e\nd,z,f\n",
        "look more like",
        "k,b,c\nb,c,k\nc,y,e\nd,z,f\n",
        None,
    ),
    "FEW_COLUMNS": (
        lines((f"a{u}", f"b{u}", "p", "q") for u in (1, 1, 2)),
        EDGES,
        lines((f"a{u}", f"b{u}", "p", "q", "r") for u in (1, 1, 2)),
        "nothing shows",
    ),
    "COUNTED_EDGES": (
        lines([(25, 20), *ring(20)]),
        "size line",
        lines([(25, 19), *ring(19)]),
        "25->19",
    ),
    "IDS_PER_REMARK": (
        "1 2\n2 3\n3 1\nmean all\n",
        "is not an edge",
        "1 2\n2 3\nmean all\n",
        EDGES,
    ),
    "KNOWN_NAMES": (survey("q", 8), "read as nominations", survey("q", 9), DOUBT),
    "KNOWN_IF_CALLED_SO": (
        survey("friend", 14),
        "read as nominations",
        survey("friend", 15),
        DOUBT,
    ),
    "IDS_REACHED": (
        lines([(u, 1 + u % 6, 1 + (u + 2) % 6, "") for u in range(1, 21)][::-1], "id,q1,q2,q3"),
        "read as nominations",
        lines([(u, 1 + u % 5, 1 + (u + 2) % 5, "") for u in range(1, 21)][::-1], "id,q1,q2,q3"),
        DOUBT,
    ),
    "SLIPS": (
        lines([(u, v, u if u <= 2 else v % 10 + 1) for u, v in ring(10)][::-1], "id,q1,q2"),
        "read as nominations",
        lines([(u, v, u if u <= 3 else v % 10 + 1) for u, v in ring(10)][::-1], "id,q1,q2"),
        DOUBT,
    ),
    "WIDE_SQUARE": (square(8), "may be a matrix", square(7), None),
    "MATRIX_ZEROS": (square(5, 8), "read as matrix", square(5, 7), None),
    "ID_GAP": (
        lines([*ring(10, 73), *((u, 99) for u in (73, 74, 75))]),
        "--missing 99",
        lines([*ring(10, 74), *((u, 99) for u in (74, 75, 76))]),
        "questions []",
    ),
    "CODE_NAMINGS": (
        "from,to\n1,2\n3,0\n4,0\n5,0\n2,1\n",
        "may be a code",
        "from,to\n1,2\n3,0\n4,0\n2,1\n",
        "questions []",
    ),
    "ONE_WAY_EDGES": (fan(12), "run the same way", fan(11), "questions []"),
    "RETURNED_PAIRS": (lattice(136), "this dense", lattice(131), "questions []"),
    "RECURRING_IDS": (
        two_sites("village", ring(12), ring(10, 8)),
        "--within village",
        two_sites("village", ring(12), ring(10, 9)),
        EDGES,
    ),
    "DENSE_IDS": (
        two_sites("zone", ring(12), chain([1, 2, 8])),
        "--within zone",
        two_sites("zone", ring(12), chain([1, 2, 9])),
        EDGES,
    ),
    "MOST_RELATIONS": (
        lines([(u, u + 1, f"k{u}") for u in range(1, 13)], "from,to,relation"),
        "several kinds",
        lines([(u, u + 1, f"k{u}") for u in range(1, 14)], "from,to,relation"),
        "questions []",
    ),
    "ROSTER_NOES": (roster(30, 4), "dropped", roster(30, 3), None),
    "MATCHED_NODES": (nodes(10), "read (", nodes(9), "none of the columns"),
    "CLOSE_MATCH": (
        ("nodes", nodes(20, 16)[1].replace("b", "id")),
        "added 4",
        ("nodes", nodes(20, 15)[1].replace("b", "id")),
        "column 'a' names",
    ),
    "LISTED_MEMBERS": (lists(4), "no community for node '19'", lists(5), "is not a node and"),
    "OWN_VALUES": (groups("code", 19), "all read", groups("code", 20), "holds names"),
    "OWN_NAMES": (groups("name", 12), "all read", groups("name", 13), "holds names"),
}


def outcome(save, given):
    kind, text = given if isinstance(given, tuple) else ("network", given)
    try:
        if kind == "communities":
            read_communities(save(text), imcb.read_network(nx.path_graph(20)), [])
            return "all read"
        if kind == "nodes":
            return f"read {imcb.read_network(nx.path_graph(20), nodes=save(text)).notes}"
        network = as_network(save(text))
    except imcb.InputError as error:
        return str(error)
    read = network.read
    first = "->".join(read["first_edges"][0])
    asked = [note for note in network.notes if isinstance(note, Question)]
    if any("layout" in question or "same ids" in question for question in asked):
        return str(OpenQuestions(*asked))
    advice = OpenQuestions(*asked)
    return f"read as {read['format']}, {first}, questions [{advice}], {network.notes}"


def test_every_threshold_is_tested():
    assert set(SIDES) == {name for name in vars(thresholds) if name.isupper()}


@pytest.mark.parametrize("name", SIDES)
def test_each_side(save, monkeypatch, name):
    one, its_outcome, other, other_outcome = SIDES[name]
    found = [outcome(save, one), outcome(save, other)]
    assert its_outcome in found[0] and its_outcome not in found[1], found
    assert other_outcome is None or other_outcome in found[1], found
    # With the threshold moved a little, both files fall on one side of it.
    value, verdicts = getattr(thresholds, name), set()
    for moved in (value - 1, value + 1) if isinstance(value, int) else (0.8 * value, 1.25 * value):
        monkeypatch.setattr(thresholds, name, moved)
        verdicts.add(tuple(its_outcome in outcome(save, given) for given in (one, other)))
    assert verdicts & {(True, True), (False, False)}
