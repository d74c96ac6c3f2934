"""Files that are not plain edge lists, and edge lists that only resemble them."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import imcb
from imcb import read_network
from imcb.errors import InputError
from imcb.readers.networks import as_network

PAJEK = '*Vertices 3\n1 "a" 0.1 0.2 box ic Red\n2 "b"\n3 "c"\n'
LEVELS = "DL N=2 NM=2\nLEVEL LABELS:\nLIKE\nHATE\nDATA:\n0 1\n0 0\n0 0\n1 0\n"


@pytest.fixture
def read(save, arcs):
    """The arcs in order, then the nodes that have none."""

    def read(given, **options):
        network = as_network(save(given) if isinstance(given, str) else given, **options)
        lone = set(network.labels).difference(*arcs(network))
        return " ".join([*sorted(map(">".join, arcs(network))), *sorted(lone)])

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Ties;;;;\n;;;;\nfrom/to;a;b;c;Total\na;-;x;1;2\nb;;-;2,5;2,5\nc;;NA;-;0\nTotal;0;1;3;4\n",
        '"","V1","V2","V3"\n"a",0,TRUE,TRUE\n"b",0,0,TRUE\n"c",0,0,0\n',
        ",a,b,c\n-,-,-,-\na,0,1,1\nb,0,0,1\nc,0,0,0\n",
        "a: b, c\nb: c\nc:\n",
        "name,age,friends\na,9,b; c\nb,8,c\nc,9,\n",
        "Class 4\nname,1st choice,2nd choice\na,b,c\nb,c,none\nc,,\n",
        ",,Looks\nVertex 1,Vertex 2,Width\na,b,1\na,c,1\nb,c,2\n",
        "from,to,time\n(id),(id),(min)\na,b,1\na,c,1\nb,c,2\nSum,,4\n",
        '"from","to","p"\n"a","b",1\n"a","c",1\n"b","c",1\n"c",NA,NA\n',
        "from,to\na,b\na,c\nb,c\nc,\n",
        "dl n=3 format=fullmatrix diagonal absent\nlabels: a b c\ndata:\n1 1 0\n1 0 0\n",
        "DL n=3\nlabels embedded\ndata:\na c b\nA 0 1 1\nB 0 1 0\nC 0 0 0\n",
        PAJEK + "*Arcslist\n1 2 3\n*Edges\n*Arcs\n2 3 1 c Blue\n",
        PAJEK + "*Matrix\n0 1 1\n0 0 1\n0 0 0\n",
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 0, '
        '"target": 1}, {"source": 0, "target": 2}, {"source": 1, "target": 2}]}',
        '[["a", "b"], ["a", "c"], ["b", "c"]]',
    ],
)
def test_one_graph_in_many_layouts(read, text):
    assert read(text) == "a>b a>c b>c"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("1 2 3\n2 3 1\n3 1 2\n", "1>2 2>3 3>1"),
        ("1 2 1 2\n2 3 1 4\n3 4 2 5\n4 1 1 9\n", "1>2 2>3 3>4 4>1"),
        ("id,node1,node2\n1,2,3\n2,3,1\n3,1,2\n", "1>2 2>3 3>1"),
        ("ego,alter\n1,2\n3,.\n", "1>2 3"),
        ('from,to\n"a","NA"\n"b",NA\n', None),
        ("from,to\na,NA\nNA,b\n", "NA>b a>NA"),
        ("from,to\n1,2.0\n2,1.0\n3,\n", "1>2 2>1 3"),
        ("from,to\n7,100000\n1e+05,8\n", "100000>8 7>100000"),
        ("id,pal1,pal2,pal3\n1,2,3,99\n2,1,0,0\n3,1,-9,-9\n", "1>2 1>3 2>1 3>1"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.0\n2 3 0.5\n", "2>3 1"),
        ("i,j,tie\n1,2,1\n1,3,0\n1,4,0\n2,3,1\n2,4,0\n3,4,0\n", "1>2 2>3 4"),
        ("Source,Target,Typ\na,b,Ungerichtet\nb,c,Gerichtet\n", "a>b b>a b>c"),
        ("dl n=3 format=lowerhalf\ndata:\n0\n1 0\n0 0 0\n", "1>2 2>1 3"),
        (
            'graph\n[\n Creator "Gephi"\n directed 1\n node\n [\n  id A b\n ]\n node\n [\n  id c\n'
            " ]\n edge\n [\n  source A b\n  target c\n  directed 0\n ]\n]",
            "A b>c c>A b",
        ),
    ],
)
def test_what_is_a_tie_and_what_a_node(read, text, found):
    if found is None:
        with pytest.raises(InputError, match="both for a node and for nobody"):
            read(text)
    else:
        assert read(text) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("20 7 8\n40 8 9\n60 7 9\n80 9 6\n", "begins '7' -> '8', '8' -> '9', '7' -> '9'"),
        ("20 7 8\n40 8 9\n60 7 9\n80 9 6\n", "--source 2 --target 3"),
        ("# a\nb 1\n# b\nc 1\n# c\nd 2\n", "LGL"),
        ("a,likes,b\nb,likes,c\n", "--source 1 --target 3"),
        ("2025-01-01,a,x\n2025-01-02,b,y\n2025-01-03,c,z\n", "column 1 holds times"),
        ("1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n", "--format adjacency"),
        ("name,pal,rival,age\na,b,c,9\nb,c,a,8\nc,a,b,9\n", "--format nominations"),
        ("id,friend1,friend2,foe1,foe2\na,b,c,c,b\nb,c,a,a,c\nc,a,b,b,a\n", "with --target"),
        ("0 3 1\n2 0 4\n1 5 0\n", "--format matrix"),
        ("id,age,town\n1,30,x\n2,31,y\n3,30,x\n", "as --nodes takes"),
        ("0,1,0,1\n1,0,1,0\n0,1,0,0\n", "3 rows and 4 columns, but a network's is square"),
        (",x,y,z\na,0,1,1\nb,1,0,0\nc,1,1,0\n", "rows 'a', 'b', 'c' but columns 'x', 'y', 'z'"),
        (",a,b,c\na,0,1,1\nb,1,0,one\nc,1,1,0\n", "line 3, column 4: 'one' in a matrix"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1", "line 4 is not a row of the matrix"),
        ("c,b,a,\n1,1,0,a\n1,0,0,b\n0,0,0,c\n", "only say yes or no"),
        ("1 Ann\n2 Bob\n#\n1 2\n", "TGF"),
        ("caller,callee,minutes\n", "no edges"),
        ("from,to,n\na,b,1\nSource: CRM,,\n", "line 3 is not an edge"),
        ("Source,Target,Type\na,b,Ne zināms\n", "--direction undirected"),
        ("dl nr=2 nc=3\ndata:\n0 1 1\n1 0 0\n", "2 by 3"),
        ("dl n=2\ndata:\n0 1\n1\n", "too few entries"),
        (f"dl n={10**9}\ndata:\n", "more than the limit"),
        (f"*Vertices {10**8}\n*Arcs\n1 2\n", "more than the limit"),
        (LEVELS, "holds 2 networks, 'LIKE', 'HATE'; name or number one with --member"),
        (PAJEK + "*Arcs\n1 4\n", "line 6: '4' is not one of the nodes 1 to 3"),
        (
            '<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>',
            "no node",
        ),
        ('<!DOCTYPE gexf [<!ENTITY a "aa">]><gexf>&a;</gexf>', "defines entities"),
        ('{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}', "no node"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_network(save(text))


@pytest.mark.parametrize("when", [lambda n: n // 30, lambda n: n * 7919 % 10**5, lambda n: n % 3])
def test_a_log_is_told_by_its_columns_whatever_its_times(save, read, when):
    rng = np.random.default_rng(0)
    rows = [(when(n), *rng.choice(40, 2, replace=False)) for n in range(900)]
    with pytest.raises(InputError, match="--source 2 --target 3"):
        read_network(save("".join(f"{t} {i} {j}\n" for t, i, j in rows)))
    found = read("".join(f"{i} {j} {t}\n" for t, i, j in rows))
    assert set(found.split()) == {f"{i}>{j}" for _, i, j in rows}


def test_flags_settle_doubts(read):
    assert read("20 7 8\n40 8 9\n60 7 9\n", format="edges") == "20>7 40>8 60>7"
    assert read(LEVELS, member="hate") == read(LEVELS, member="2") == "2>1"
    survey = "id,friend1,friend2,foe1,foe2\na,b,,c,\nb,,,,\nc,,,a,b\n"
    assert read(survey, format="nominations", target="foe") == "a>c c>a c>b"
    assert read("Source,Target,Type\na,b,Ne zināms\n", direction="reversed") == "b>a"
    with pytest.raises(InputError, match="did you mean 'matrix'"):
        read("a b\n", format="matrx")


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb c -2\n",
        ",a,b\na,0,-1\nb,1,0\n",
        PAJEK + "*Arcs\n1 2 -1\n",
        "graph [ edge [ source 1 target 2 value -1 ] ]",
    ],
)
def test_negative_ties_get_a_question_and_are_no_counts(save, text):
    with pytest.raises(InputError, match="1 negative weight"):
        read_network(save(text))
    with pytest.raises(InputError, match="is not a count"):
        read_network(save(text), weights="counts")


@pytest.mark.parametrize(
    "text",
    [
        "from,to,year,calls\na,c,2020,2\nb,c,2020,1\na,c,2021,1\nc,a,2021,7\nb,a,2021,0\n",
        "a c 1700000001\nb c 1700000002\na c 1700000003\na c 1700000004\nc a 1700000005\n",
    ],
)
def test_counts_add_up_and_times_are_none(save, arcs, text):
    shares = {("a", "c"): 0.75, ("b", "c"): 0.25, ("c", "a"): 1}
    assert arcs(read_network(save(text), weights="counts", confirm="pooled")) == shares


def test_python_objects(read):
    graph = nx.DiGraph([(0, 1), (0, 2), (1, 2), (3, 0)])
    survey = pd.DataFrame({"id": range(4), "friend1": [1, 2, None, 0], "friend2": [2, *[None] * 3]})
    for given in (
        list(graph.edges),
        [(*edge, 0.5) for edge in graph.edges],
        graph.edges(data=True),
        np.array(graph.edges),
        nx.to_numpy_array(graph),
        nx.to_numpy_array(graph).tolist(),
        nx.to_pandas_adjacency(graph),
        survey,
    ):
        assert read(given) == "0>1 0>2 1>2 3>0"
    for given, message in (
        (np.ones((3, 4)), "square"),
        (np.array([[1, 2], [2, 3]]), "format='matrix' or format='edges'"),
        ([(1, 2), (2, None)], "item 1 lacks a node"),
    ):
        with pytest.raises(InputError, match=message):
            read(given)


def test_igraph(read):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph([(0, 1)], n=3, vertex_attrs={"name": list("abc"), "team": [1, 1, None]})
    assert read(graph) == "a>b b>a c"
    assert as_network(graph).attributes == {"team": ["1", "1", ""]}


@pytest.mark.parametrize(
    "given",
    [
        "1\t2\t3\n4\t5\n",
        "North: 1, 2, 3\nSouth: 4, 5\n",
        "community,members\nN,1;2;3\nS,4;5\n",
        "circle0 1 2 3\ncircle1 4 5\n",
        [7, 7, 7, 0, 0],
        np.array(list("aaabb")),
        pd.Series(list("bbaaa"), index=[5, 4, 3, 2, 1]),
    ],
)
def test_communities_by_line_or_by_place(save, given):
    given = save(given) if isinstance(given, str) else given
    result = imcb.evaluate(nx.path_graph([1, 2, 3, 4, 5]), [1], runs=1, communities=given)
    names = list(result.membership.values())
    assert [name == names[0] for name in names] == [True] * 3 + [False] * 2 and len({*names}) == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("1 2 3\n3 4 5\n", "node '3' is in two communities"),
        ("1\t1\n2\t1\n3\t1 2\n4\t2\n5\t2\n", "node '3' is in two communities"),
        ("Id,Label\n1,a\n2,b\n3,c\n4,d\n5,e\n", "names and not communities"),
        ("North,South\n1,4\n2,5\n3,\n", "a column for each community"),
        ([0, 0, 1, 1], "4 entries for 5 nodes"),
        ([0, 0, 1, 1, 1], "whether the list follows that or their numbers"),
    ],
)
def test_unusable_communities(save, given, message):
    given = save(given) if isinstance(given, str) else given
    with pytest.raises(InputError, match=message):
        imcb.evaluate(nx.path_graph([2, 1, 3, 4, 5]), [1], communities=given)


def test_text_and_page_begin_with_what_was_read(save, tmp_path):
    path, page = save(",<b>,c\x1b\n<b>,0,1\nc\x1b,0,0\n"), tmp_path / "page.html"
    text = str(imcb.select(path, total=1, algorithm="degree", runs=1, report=page))
    assert text.startswith("Read  matrix: 2 nodes, 1 arc, directed\n      <b> -> c\\x1b\n")
    top = page.read_text(encoding="utf-8").partition("<h1>")[0]
    assert "matrix: 2 nodes, 1 arc, directed" in top and "→" not in top
