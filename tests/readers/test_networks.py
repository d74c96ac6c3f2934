"""Files that other libraries write, and their objects."""

import re
import subprocess
import sys

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse

from imcb.errors import InputError
from imcb.readers.networks import as_network


@pytest.fixture(params=[True, False], ids=["directed", "undirected"])
def graph(request):
    graph = nx.gnm_random_graph(12, 30, seed=1, directed=request.param)
    for edge, weight in zip(graph.edges, np.random.default_rng(0).random(30), strict=True):
        graph.edges[edge]["weight"] = round(float(weight), 12)
    return nx.relabel_nodes(graph, {0: "NA", 1: "007", 2: "Zoë", 3: "a&<b>", 4: str(2**63 + 1)})


def weighted(graph):
    return {(str(u), str(v)): p for u, v, p in graph.to_directed().edges(data="weight")}


def to_frame(method, **options):
    return lambda graph, path: getattr(nx.to_pandas_edgelist(graph), method)(path, **options)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("g.txt", nx.write_edgelist),
        ("g.txt.bz2", nx.write_weighted_edgelist),
        ("g.csv", lambda graph, path: nx.write_edgelist(graph, path, delimiter=",")),
        ("g.csv", to_frame("to_csv")),
        ("g.csv.zip", to_frame("to_csv", index=False, header=False)),
        ("g.csv", to_frame("to_csv", sep=";", decimal=",", encoding="utf-8-sig")),
        ("g.txt", to_frame("to_csv", sep=" ")),
        ("g.tsv", to_frame("to_csv", sep="\t", quoting=1, encoding="utf-16")),
        ("g.xlsx", to_frame("to_excel", startrow=2, startcol=1)),
    ],
)
def test_tables_from_networkx_and_pandas(tmp_path, arcs, graph, name, write):
    write(graph, tmp_path / name)
    direction = None if graph.is_directed() else "undirected"
    assert arcs(as_network(tmp_path / name, direction, "column")) == weighted(graph)


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_graphml_and_gml_from_networkx(tmp_path, arcs, graph, write):
    graph.add_node("all alone")
    write(graph, tmp_path / "graph.gz")
    network = as_network(tmp_path / "graph.gz", weights="column")
    assert (network.labels, arcs(network)) == ([str(node) for node in graph], weighted(graph))


def test_graphml_names_defaults_and_mixed_directions(save, arcs):
    text = """<?xml version="1.0" encoding="ISO-8859-1"?>
    <graphml><key id="v" for="node" attr.name="name"/>
    <key id="e" for="edge" attr.name="p"><default>0.5</default></key>
    <graph edgedefault="undirected">
    <node id="n0"><data key="v">Zoë</data></node><node id="n1"><data key="v">b</data></node>
    <node id="n2"><data key="v">c</data></node><edge source="n0" target="n1"/>
    <edge source="n1" target="n2" directed="true"><data key="e">1</data></edge></graph></graphml>"""
    for encoding in ("latin1", "utf-16"):
        network = as_network(save(text.encode(encoding)), weights="column", encoding="latin1")
        assert arcs(network) == {("Zoë", "b"): 0.5, ("b", "Zoë"): 0.5, ("b", "c"): 1}


def test_gml_with_repeats_and_no_labels(pairs):
    text = """Creator "me"\ngraph\n[ # remark\n node [ id 1 graphics [ id 9 ] ] node [ id 2 ]
    edge [ source 2 target 1 ] edge [ source 2 target 1 ] ]"""
    assert pairs(text) == ["2>1", "2>1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE graphml [<!ENTITY a "aa">]><graphml>&a;</graphml>', "defines entities"),
        ('<graphml>\n<graph><node id="a"/>', "incomplete or damaged: no element found: line 2"),
        ("<graphml><graph/><graph/></graphml>", "several graphs"),
        ('<graphml><graph><edge source="a"/></graph></graphml>', "has no target"),
        ('<?xml version="1.0"?><svg/>', "XML of kind 'svg'"),
        ("graph [\n node [ id 1 ]\n edge [ source 1", "line 3: this [ is never closed"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node has that id"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "a second node has the id '1'"),
    ],
)
def test_damaged_markup(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        as_network(save(text))


def test_workbooks(tmp_path, pairs):
    book = openpyxl.Workbook()
    book.create_sheet("Older").append(["x", "y"])
    sheet = book.create_sheet("Edges 2025")
    for row in (["Referrals"], [], ["To", "From"], [1.0, 'Lee, "A"'], [7, 2.5]):
        sheet.append(row)
    sheet["A5"].number_format = "000"
    book.save(path := tmp_path / "book.xlsx")
    assert pairs(path.read_bytes()) == ['Lee, "A">1', "2.5>007"]
    assert pairs(path.read_bytes(), member="older") == ["x>y"]
    assert "read sheet 'Edges 2025'" in as_network(path).notes[0]
    for value, message in (("#N/A", "line 5 is not an edge"), (1.2345e18, "cell B5 .* 15 digits")):
        sheet["B5"] = value
        book.save(path)
        with pytest.raises(InputError, match=message):
            as_network(path)


def test_a_cover_sheet_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported in March"])
    book.create_sheet().append(["a", "b"])
    book.save(tmp_path / "book.xlsx")
    assert as_network(tmp_path / "book.xlsx").labels == ["a", "b"]


def test_networkx_graphs_keep_their_node_order(arcs, graph):
    graph.add_node((0, 1))
    network = as_network(graph, weights="column")
    assert (network.labels, arcs(network)) == ([str(node) for node in graph], weighted(graph))
    assert "attribute 'weight' is not used" in as_network(graph).notes[0]
    assert as_network(nx.MultiDiGraph([(1, 2), (1, 2)])).arcs == 1


def test_data_frames(arcs, graph):
    frame = nx.to_pandas_edgelist(graph.to_directed())[["weight", "target", "source"]]
    assert arcs(as_network(frame, weights="column")) == weighted(graph)
    assert as_network(pd.DataFrame({"a": [5, 1], "b": [2.0, 5.0]})).labels == ["5", "2", "1"]
    frame = pd.DataFrame({"x": [1], "y": [2], "Type": ["Undirected"], "q": ["0,5"]})
    network = as_network(frame, source="y", target="x", weight_column="q")
    assert (network.labels, arcs(network)) == (["2", "1"], {("1", "2"): 0.5, ("2", "1"): 0.5})


def test_sparse_matrices(arcs):
    matrix = scipy.sparse.coo_array(([0.25, 0.25, 0], ([2, 2, 0], [0, 0, 1])), shape=(4, 4))
    network = as_network(matrix, weights="column")
    assert (network.labels, arcs(network)) == (["0", "1", "2", "3"], {("2", "0"): 0.5})
    assert matrix.nnz == 3


def test_a_network_is_kept_or_rebuilt(arcs):
    network = as_network(nx.DiGraph([("a", "b")]), weights=0.5)
    assert as_network(network) is network
    assert arcs(as_network(network, weights="wc")) == {("a", "b"): 1}
    assert arcs(as_network(network, "reversed", "column")) == {("b", "a"): 0.5}


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        (42, {}, "not int"),
        (nx.Graph(), {}, "no edges"),
        (nx.Graph([(1, "1")]), {}, "both called '1'"),
        (nx.Graph([(1, 2)]), {"weights": "column"}, "no probabilities"),
        (nx.Graph([(1, 2, {"p": 2})]), {"weights": "column"}, "'1' to '2': 2 is not a probability"),
        (nx.Graph([(1, 2)]), {"header": True}, "header applies to a file"),
        (pd.DataFrame([[1, 2, 1], [2, 3, None]]), {"weights": "column"}, "probability is missing"),
        (pd.DataFrame([[1.0, 1e18]]), {}, "has lost digits"),
        (scipy.sparse.coo_array((2, 3)), {}, "square"),
        (scipy.sparse.coo_array((10**12, 10**12)), {}, "more than the limit"),
    ],
)
def test_unusable_objects(thing, options, message):
    with pytest.raises(InputError, match=message):
        as_network(thing, **options)


def test_text_files_need_no_heavy_library(save):
    script = (
        "import sys; from imcb.readers.networks import as_network\n"
        "for path in sys.argv[1:]: as_network(path)\n"
        "print({'pandas', 'scipy', 'numba', 'networkx', 'openpyxl'} & set(sys.modules))"
    )
    paths = save("from,to\na,b\n", "a.csv"), save("graph [ node [ id 1 ] ]", "a.gml")
    assert subprocess.check_output([sys.executable, "-c", script, *paths]).strip() == b"set()"
