"""A doubt stops every command until it is answered, and a clean file gets no question."""

import json

import networkx as nx
import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from readers.advice import advised

import imcb
from imcb.cli import main
from imcb.errors import InputError
from imcb.readers.networks import as_network
from imcb.readers.questions import KINDS, naming_keys, settled

CLUB = nx.karate_club_graph()
BANNER = "%%MatrixMarket matrix coordinate real general\n"
RING = "from,to\na,b\nb,c\nc,d\nd,a\n"
SURVEY = "id,advice1,advice2\nAl,Bo,Cy\nBo,Cy,\nCy,Di,\nDi,Al,Bo\n"
MESSY = "from,to,wave,weight\nAnn,Bo,1,1\nann,Cy,2,-1\nBo,Ann,2,1\nAnn,Bo,2,1\n"


def lines(rows, header=""):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header]] * bool(header) + [*rows])


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def shuffled(graph):
    """List each edge once, in a random direction and under names that have no order."""
    rng = np.random.default_rng(0)
    return [rng.permutation(edge).tolist() for edge in graph.edges]


NAMED = nx.relabel_nodes(CLUB, lambda v: f"{'zqakm'[v % 5]}{v * 7 % 34}")
SORTED = [(v, v * 7 % 6007, 1 if v < 6000 else 0.5) for v in range(1, 6007)]
# A file, a word of its question, and the number of arcs after each answer in turn.
DOUBTS = {
    "u v p": ("1 2 0.5\n2 3 0.1\n3 1 1\n", "from 0 to 1", [3, 3, 3]),
    "fractional weight": ("from,to,weight\na,b,0.5\nb,a,0.1\n", "from 0 to 1", [2, 2, 2]),
    "late fractions": (lines(SORTED, "from,to,weight"), "from 0 to 1", [6006] * 3),
    "late unnamed fractions": (lines(SORTED), "from 0 to 1", [6006] * 3),
    "dictionaries": ("1 2 {'weight': 0.5}\n2 1 {'weight': 1}\n", "from 0 to 1", [2, 2, 2]),
    "GML weight": ("graph [ edge [ source 1 target 2 weight 0.5 ] ]", "from 0 to 1", [2, 2, 2]),
    "Pajek value": ("*Vertices 2\n*Arcs\n1 2 0.5\n", "from 0 to 1", [1, 1, 1]),
    "matrix of shares": (",a,b\na,0,0.5\nb,0.2,0\n", "from 0 to 1", [2, 2, 2]),
    "two probabilities": ("from,to,p,prob\na,b,0.5,0.1\n", "all called", [1, 1, 1]),
    "rising ids": (lines(CLUB.edges), "same way", [156, 78]),
    "falling ids": (lines((v, u) for u, v in CLUB.edges), "same way", [156, 78]),
    "NetworkX's order": (lines(NAMED.edges, "from,to"), "same way", [156, 78]),
    "dense": (lines(shuffled(nx.gnm_random_graph(60, 400, 1))), "this dense", [800, 400]),
    "no roles": (lines(shuffled(nx.cycle_graph(6)), "hhA,hhB"), "no roles", [12, 6]),
    "triangle": (",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0\n", "triangle", [6, 3]),
    "survey": (SURVEY, "which way", [6, 6, 12]),
    "negative": ("from,to,trust\na,b,2\nb,a,-1\n", "negative", [1, 2]),
    "negative in a dictionary": ("a b {'sign': -1}\nb a {'sign': 1}\n", "negative", [2]),
    "waves": ("from,to,year\na,b,2020\nb,a,2021\nb,c,2020\nc,b,2021\n", "several kinds", [2, 4]),
    "letter case": ("from,to\nAnn,Bo\nBo,ann\n", "look alike", [2]),
    "leading zero": ("from,to\n7,8\n8,007\n", "look alike", [2]),
    "header": ("Coach,Athlete\nAl,Bo\nBo,Al\n", "header or a tie", [2, 3]),
    "cut short": ("# Nodes: 3 Edges: 5\n1 2\n2 1\n", "declares 5", [2]),
    "size line": ("5 9\n0 1\n1 2\n2 3\n3 4\n4 0\n1 3\n", "9 edges declared", [6]),
    "rounded id": ("from,to\na,1.23457E+18\n", "rounded", [1]),
    "short rounded id": ("from,to\n3,1E+01\n10,3\n", "rounded", [2]),
    "compound name": ("from,to,edgeWeight\na,b,0.5\n", "from 0 to 1", [1, 1, 1]),
    "Matrix Market": (f"{BANNER}3 3 2\n1 2 0.5\n2 3 0.1\n", "from 0 to 1", [2, 2, 2]),
    "rounds": (lines([(1, 2, 1), (2, 1, 2)] * 2, "from,to,survey_round"), "several", [1, 2]),
    "accent": ("from,to\nJosé,Bo\nBo,Jose\n", "look alike", [2]),
    "KONECT cut short": ("% asym unweighted\n% 5 3 3\n1 2\n2 1\n", "declares 5", [2]),
    "total": ("a,b\nb,c\nTotal,2\n", "may be a total", [3]),
    "word among ids": ("1 2\n2 3\n3 4\n4 x\n", "most labels", [4]),
    "code": ("from,to\na,b\nb,NA\n", "code for nobody", [1, 2]),
    "two-mode": (lines((f"p{v}", "xy"[v % 2]) for v in range(6)), "two-mode", [6]),
    "repeats": ("from,to,p\na,b,0.2\na,b,0.2\n", "repeats", [1]),
    "a field's own word": ("from,to,beta\na,b,0.5\nb,a,10%\n", "from 0 to 1", [2, 2, 2]),
    "its attribute": ("graph [ edge [ source 1 target 2 risk 0.5 ] ]", "from 0 to 1", [2, 2, 2]),
    "its key": ("1 2 {'risk': 0.5}\n2 1 {'risk': 1}\n", "from 0 to 1", [2, 2, 2]),
    "a row for each nomination": ("ego,alter\na,b\nb,c\n", "which way", [2, 2, 4]),
    "NodeXL": (lines(shuffled(nx.cycle_graph(6)), "Vertex 1,Vertex 2"), "no roles", [12, 6]),
    "remark": ("% an undirected ring\n" + lines(shuffled(nx.cycle_graph(6))), "comment", [12, 6]),
    "signs": (lines(["ab+", "ba-", "bc+", "cb-"], "from,to,sign"), "several kinds", [2, 4]),
    "visits": (lines([(1, 2, 1), (2, 1, 2)] * 2, "from,to,visit"), "several kinds", [1, 2]),
    "hyphen": ("from,to\nMary-Jo,Bo\nBo,Mary Jo\n", "look alike", [2]),
    "apostrophe": ("from,to\nO'Neil,Bo\nBo,O\u2019Neil\n", "look alike", [2]),
    "surname first": ('from,to\nAnn Lee,Bo\nBo,"Lee, Ann"\n', "look alike", [2]),
    "padded code": ("from,to\nP01,P2\nP2,P1\n", "look alike", [2]),
    "names above codes": (
        "Ann Lee,Bob Roy\n" + lines((f"u{v}", f"u{v + 1}") for v in range(9)),
        "header or a tie",
        [9, 10],
    ),
    "counted in words": ("# 3 vertices, 5 edges\n1 2\n2 1\n", "declares 5", [2]),
    "number of edges": ("# Number of edges = 5\n1 2\n2 1\n", "declares 5", [2]),
    "rounded by pandas": ("from,to\na,1.2345678901234568e+18\n", "rounded", [1]),
    "cut to 15 digits": ("from,to\n123456789012345000,123456789012346000\n", "15th digit", [1]),
    "decoded twice": ("from,to\nJosÃ©,Bo\n", "garbled", [1]),
    "lost letters": ("from,to\n???,Bo\n", "garbled", [1]),
    "short headings": (
        lines([(v, v % 9 + 1, (v + 3) % 9 + 1) for v in range(1, 10)], "id,n1,n2"),
        "--target n1,n2",
        [18],
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_each_doubt_is_a_question_whose_answers_settle_it(save, name):
    text, words, arcs = DOUBTS[name]
    with pytest.raises(InputError, match=words) as refusal:
        imcb.read_network(path := save(text))
    given = {"direction": "as-listed"} if name == "short headings" else {}
    found = [imcb.read_network(path, **given, **more) for more in advised(refusal.value, {})]
    assert [network.arcs for network in found] == arcs


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        (lines((0, leaf) for leaf in range(1, 30)), 29),
        (lines(nx.balanced_tree(2, 5).edges), 62),
        (lines(CLUB.to_directed().edges, "node1,node2"), 156),
        (lines(shuffled(nx.cycle_graph(6)), "follower,followee"), 6),
        ("# Directed graph\n" + lines(CLUB.edges), 78),
        ("id,friend1,friend2\nAl,Bo,Cy\nBo,Al,Cy\nCy,Al,Bo\n", 6),
        ("from,to,hours\na,b,0.5\nb,c,\nc,a,0.25\n", 3),
        ("from,to,distance_km\na,b,0.5\nb,c,0.1\n", 2),
        ("ego,alter\na,b\nb,a\n", 2),
        ("lender,borrower\n" + lines((f"u{v}", f"u{v + 1}") for v in range(9)), 9),
        (lines(((v, (v + 1) % 9, 1 + v % 3) for v in range(9)), "from,to,times"), 9),
        ("from,to\n-P1,P1\nP10,P1\n", 2),
        ("from,to,weight\na,b,3\nb,c,1\n", 2),
        (lines((v, (v + 1) % 20, 100 * v) for v in range(20)), 20),
        ("from,to,female\na,b,0\nb,c,1\n", 2),
        ("from,to\nAnn Lee,Bob Roy\n" + lines((f"u{v}", f"u{v + 1}") for v in range(9)), 10),
    ],
)
def test_a_clean_file_gets_no_question(save, text, arcs):
    assert imcb.read_network(save(text)).arcs == arcs


@pytest.mark.parametrize("seed", range(10))
def test_a_random_directed_network_is_read_as_listed(save, seed):
    graph = nx.gnm_random_graph(40 + 30 * seed, 100 + 150 * seed, seed, directed=True)
    assert imcb.read_network(save(lines(graph.edges))).arcs == graph.size()


@pytest.mark.parametrize("name", ["probability", "P", "Activation prob.", "chance", "p_uv"])
def test_a_column_named_as_a_probability_is_used(save, tmp_path, arcs, name):
    graph = nx.DiGraph([("a", "b", {name: 0.25}), ("b", "a", {name: 0.5})])
    nx.write_graphml(graph, marked_up := tmp_path / "g.graphml")
    nx.write_edgelist(graph, listed := tmp_path / "g.txt")
    table = save(f"from,to,n,{name}\na,b,3,0.25\nb,a,1,0.5\n")
    for given in (graph, marked_up, listed, table, nx.to_pandas_edgelist(graph)):
        assert arcs(imcb.read_network(given)) == {("a", "b"): 0.25, ("b", "a"): 0.5}
        assert set(arcs(imcb.read_network(given, weights="wc")).values()) == {1}


def test_pajek_may_name_its_probabilities_too(save, arcs):
    text = "*Vertices 2\n*Arcs\n1 2 1.0 probability 0.25\n"
    assert arcs(imcb.read_network(save(text))) == {("1", "2"): 0.25}


def test_a_tie_of_strength_0_is_no_tie(save, tmp_path, arcs):
    graph = nx.DiGraph([("a", "b", {"weight": 0}), ("b", "c", {"weight": 2})])
    paths = [tmp_path / name for name in ("g.gexf", "g.net", "g.txt")]
    for write, path in zip((nx.write_gexf, nx.write_pajek, nx.write_edgelist), paths, strict=True):
        write(graph, path)
    for given in (graph, *paths, save("from,to,strength\na,b,0\nb,c,2\n")):
        network = imcb.read_network(given)
        assert (network.nodes, list(arcs(network))) == (3, [("b", "c")])


@pytest.mark.parametrize(
    "command", [("select", "--total", 1), ("tradeoff", "--total", 1), ("evaluate", "--seeds", None)]
)
def test_every_command_stops_with_all_the_questions_of_all_its_files(save, tmp_path, command):
    name, flag, value = command
    groups = save("node,community\nAnn,x\nann,X\nBo,x\nCy,y\n", "groups.csv")
    page = tmp_path / "page.html"
    words = [flag, value or save("Bo\n", "seeds.txt"), "--communities", groups, "--report", page]
    done = run(name, save(MESSY), *words)
    assert done.exit_code == 2 and not done.stdout and not page.exists()
    assert done.stderr.count("Error:") == 1 and "4 questions" in done.stderr
    for advice in ("--where wave=1\n", "--confirm negative\n", "groups.csv: 'x' and 'X'"):
        assert advice in done.stderr


def test_inspect_shows_the_likeliest_reading_with_its_questions(save):
    rows = [(site, *row.split(",")) for site in "XY" for row in ("1,2,3", "2,3,", "3,4,", "4,1,2")]
    path = save(lines(rows, "village,id,friend1,friend2"))
    facts = json.loads(run("inspect", path, "--json").stdout)
    assert (facts["nodes"], facts["arcs"], len(facts["questions"])) == (8, 12, 2)
    assert "--direction reversed\n" in run("inspect", path).stdout


def test_confirming_settles_only_its_own_kind(save):
    path = save(MESSY)
    with pytest.raises(InputError, match=r"^[^\n]*look alike"):
        imcb.read_network(path, confirm=["negative", "pooled"])
    network = imcb.read_network(path, confirm=KINDS)
    assert sum(note.endswith("(confirmed)") for note in network.notes) == 3
    assert imcb.evaluate(network, ["Bo"]).spread == 2
    with pytest.raises(InputError, match="confirm must be columns, labels"):
        imcb.read_network(path, confirm="everything")


def test_a_study_is_asked_in_the_keys_of_its_config(save):
    path, options = save(MESSY), {}
    with pytest.raises(InputError) as refusal, naming_keys():
        settled(as_network(path).notes)
    assert " --" not in str(refusal.value)
    for key in ('where: ["wave=1"]', "confirm: [spellings]"):
        assert f"`{key}`" in str(refusal.value)
        options |= yaml.safe_load(key)
    assert imcb.read_network(path, **options).arcs == 1
    with pytest.raises(InputError, match="`encoding: cp1252`"), naming_keys():
        as_network(save("Zoë,b".encode("cp1252")))


def test_an_unused_column_of_limits_is_a_question(save):
    given = {"communities": {"a": "x", "b": "x", "c": "y", "d": "y"}, "total": 2, "runs": 1}
    ring, options = save(RING, "ring.csv"), {**given, "algorithm": "degree"}
    with pytest.raises(InputError, match="'cap' may count seeds"):
        imcb.select(ring, budgets=save("community,min,cap\nx,0,1\ny,0,1\n"), **options)
    limits = save("community,max,population\nx,0,2\ny,2,2\n")
    assert sorted(imcb.select(ring, budgets=limits, **options).seeds) == ["c", "d"]


def test_one_of_two_columns_of_groups_is_not_guessed(save):
    groups = save("node,region,team\na,N,x\nb,N,y\nc,S,x\nd,S,y\n", "groups.csv")
    with pytest.raises(InputError, match="--group-by"):
        imcb.evaluate(save(RING), ["a"], communities=groups)


@pytest.mark.parametrize(
    "text", ["[np.int64(7), np.int64(9)]", "[7 9]", "array([7, 9], dtype=int32)", "{'7', '9'}"]
)
def test_seeds_as_python_prints_them(save, text):
    assert imcb.evaluate(CLUB, save(text), runs=1).seeds == ["7", "9"]


@pytest.mark.parametrize(
    "text", ["0\n1\n0\n", "[0, 1, 1]", "0.0 1.0 0.0", "node,seed\n5,0\n6,1\n7,0"]
)
def test_a_vector_is_no_list_of_seeds(save, text):
    for seeds in (save(text), [0, 1, 0]):
        with pytest.raises(InputError, match="0/1 vector"):
            imcb.evaluate(CLUB, seeds)


def test_a_column_that_picks_the_seeds_is_not_ignored(save):
    with pytest.raises(InputError, match="column 2 may say who the seeds are"):
        imcb.evaluate(CLUB, save("node,chosen\n5,no\n6,yes\n"))


def test_a_site_that_is_typed_in_two_ways_is_a_question(save):
    with pytest.raises(InputError, match=r"'Kibo' and 'Kibo\.' look alike"):
        imcb.read_network(save("site,from,to\nKibo,1,2\nKibo.,2,3\n"), within="site")


def test_an_id_in_exponent_notation_is_that_id(save):
    assert imcb.read_network(save("from,to\n1,6E+00\n6,1\n")).labels == ["1", "6"]
