"""Files as programs in the field write them. No advice on them may lead to another network."""

from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from readers.advice import advised

import imcb
from imcb.errors import InputError
from imcb.readers.networks import as_network
from imcb.readers.tables.layouts import survey_columns

# The advice that a user takes only to say that the doubt is unfounded.
DENIALS = ({"header": False}, {"missing": ("",)}, {"confirm": ("size",)})


def size(graph):
    return [(len(graph), graph.size())]


def groups(graph):
    return [(node, node % 2) for node in graph]


def lists(graph):
    return [(node, *graph[node]) for node in graph]


def coded_matrix(graph):
    """As for SIENA: a row of 9 for each who named nobody, and 10 for the last node, who left."""
    graph.add_node(len(graph))
    entries = nx.to_numpy_array(graph, dtype=int)
    entries[entries.sum(axis=1) == 0] = 9
    entries[-1] = entries[:, -1] = 10
    np.fill_diagonal(entries, 0)
    return [("id", *(f"{node}" for node in graph)), *zip(graph, *entries.T, strict=True)]


# Each layout's rows, and whether the network must come out in the end.
LAYOUTS = {
    "n m": (lambda g: [*size(g), *g.edges], True),
    "n, then m": (lambda g: [*zip(*size(g), strict=True), *g.edges], True),
    "n alone": (lambda g: [(len(g),), *((*edge, 0.05) for edge in g.edges)], True),
    "n m above lists": (lambda g: [*size(g), *lists(g)], True),
    "colons": (lambda g: [(f"{u}:{','.join(map(str, g[u]))}",) for u in g], True),
    "codes": (coded_matrix, True),
    "cut short": (lambda g: [*size(g), *list(g.edges)[:-3]], False),
    "m n": (lambda g: [size(g)[0][::-1], *g.edges], False),
    "groups first": (lambda g: [*size(g), *groups(g), *g.edges], False),
    "groups below n": (lambda g: [(len(g),), *groups(g), *g.edges], False),
    "groups and p": (lambda g: [*size(g), *groups(g), *((*e, 0.05) for e in g.edges)], False),
    "costs last": (lambda g: [(*size(g)[0], 300), *g.edges, *((50 + u,) for u in g)], False),
    "METIS": (lambda g: [*size(g), *([v + 1 for v in g.to_undirected()[u]] for u in g)], False),
    "weighted lists": (lambda g: [(u, *(f"{v}:0.5" for v in g[u])) for u in g], False),
    "lists in pairs": (lambda g: [(u, *(x for v in g[u] for x in (v, 0.5))) for u in g], False),
    "tuples": (lambda g: [((u, 0), (v, 0), 0.2) for u, v in g.edges], False),
}


def readings(path, options):
    """Yield every network that the advice leads to."""
    try:
        yield imcb.read_network(path, **options)
    except InputError as error:
        for more in advised(error, options):
            if more not in DENIALS and more.get("direction", "as-listed") == "as-listed":
                yield from readings(path, options | more)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(6))
def test_advice_gives_the_right_network_or_none(save, arcs, layout, seed):
    graph = nx.gnm_random_graph(10 + 6 * seed, 23 + 11 * seed, seed=seed, directed=True)
    write, is_read = LAYOUTS[layout]
    path = save("".join(" ".join(map(str, row)) + "\n" for row in write(graph)))
    found = list(readings(path, {}))
    assert found or not is_read
    # A user may also name a layout without being told to, which turns no check off.
    for network in found + ([] if is_read else list(readings(path, {"format": "adjacency"}))):
        assert set(network.labels) == set(map(str, graph))
        assert set(arcs(network)) == {(str(u), str(v)) for u, v in graph.edges}


@pytest.mark.parametrize("third", ["0.25", "2025-01-31", "10:45"])
def test_weights_and_times_are_no_people(save, third):
    path = save(f"a b {third}\nb c {third}\n")
    for ends in ({"source": 1, "target": 3}, {"source": 3, "target": 1}):
        with pytest.raises(InputError, match=f"line 1: '{third}' looks like a weight or a time"):
            imcb.read_network(path, **ends)


@pytest.mark.parametrize("text", ["12.1 12.2\n12.2 7.1\n", "1:2 3:4\n3:4 5:6\n", "u:1,2\nu:2,1\n"])
def test_ids_may_have_points_and_colons(save, text):
    assert imcb.read_network(save(text)).read["format"] == "edges"


@pytest.mark.parametrize("top", ["", "Source: a survey\n", "node: neighbours\n"])
@pytest.mark.parametrize(("lead", "between"), [(": ", " "), (": ", ", "), (" -> ", " ")])
@pytest.mark.parametrize("name", ["{}", "p{}"])
def test_the_first_lists_are_no_titles(save, arcs, top, lead, between, name):
    for seed in range(12):
        graph = nx.relabel_nodes(nx.gnm_random_graph(12, 30, seed, True), name.format)
        rows = (f"{u}{lead}{between.join(graph[u])}\n" for u in graph)
        assert set(arcs(imcb.read_network(save(top + "".join(rows))))) == set(graph.edges)


def test_lone_nodes_above_lists_are_no_size_line(save):
    text = "1\n2\n3 6 10\n4 10 11\n5\n6\n7 12 8\n8 1\n9\n10 11 7\n11 7\n12 11 2\n"
    assert imcb.read_network(save(text)).arcs == 12


def test_a_flag_that_would_fail_is_not_advised(save):
    with pytest.raises(InputError, match="give --format adjacency"):
        imcb.read_network(save("1 2\n2 3\n3 4\n4 1 2\n"))
    with pytest.raises(InputError, match=r"'0\.5' looks like a weight") as refusal:
        imcb.read_network(save("1 2\n2 3\n3 4\n4 1 0.5\n"))
    assert "give --" not in str(refusal.value)


def answers(path, **options):
    with pytest.raises(InputError) as refusal:
        imcb.read_network(path, **options)
    return advised(refusal.value, options)


def test_zeros_in_a_column_of_unknown_meaning_get_a_question(save):
    some, everyone = answers(path := save("from,to,gifts\na,b,0\nb,c,2\nc,d,1\n"))
    assert [imcb.read_network(path, **options).arcs for options in (some, everyone)] == [2, 3]
    # A word among the numbers would make the condition fail, so it is not advised.
    rows = "from,to,gifts\na,b,0\nb,c,2\nc,d,1\nd,e,1\ne,f,many\n"
    assert answers(save(rows)) == [{"where": ("",)}]


def waves():
    """Three networks among the same people, each with most of the ties of the one before."""
    edges = list(nx.gnm_random_graph(20, 60, seed=1, directed=True).edges)
    shuffled = [edges[at] for at in np.random.default_rng(0).permutation(60)]
    return {wave: sorted(shuffled[5 * wave :][:40]) for wave in (1, 2, 3)}


@pytest.mark.parametrize("row", ["{} {} 1 {}", "{} {} {}", "{},{},0.5,{}"])
@pytest.mark.parametrize("by_pair", [False, True])
def test_waves_without_a_heading_are_not_pooled_silently(save, arcs, row, by_pair):
    rows = [(*edge, wave) for wave, edges in waves().items() for edge in edges]
    rows = sorted(rows) if by_pair else rows
    path = save("".join(row.format(*cells) + "\n" for cells in rows))
    one, pooled = answers(path, weights="wc")
    first = {(str(u), str(v)) for u, v in waves()[rows[0][2]]}
    assert set(arcs(imcb.read_network(path, weights="wc", **one))) == first
    assert imcb.read_network(path, weights="wc", **pooled).arcs == 50


@pytest.mark.parametrize("header", ["", "from,to,met,obs\n", "from,to,met,layer\n"])
def test_picking_one_wave_does_not_make_ties_of_its_zeros(save, header):
    pairs = list(permutations(range(1, 21), 2))
    rows = (f"{u},{v},{int((u, v) in ties)},{w}\n" for w, ties in waves().items() for u, v in pairs)
    network = next(readings(save(header + "".join(rows)), {}))
    assert network.arcs == len(set(waves()[1]) & set(pairs))


def test_a_few_strengths_are_no_waves(save):
    rows = [(*edge, 1 + at % 3) for at, edge in enumerate(waves()[1])]
    for ordered in (rows, sorted(rows, key=lambda row: row[2])):
        path = save("".join("{} {} {}\n".format(*row) for row in ordered))
        assert imcb.read_network(path).arcs == 40


@pytest.mark.parametrize("header", ["", "from to tie\n"])
def test_codes_among_the_ones_of_an_edge_list_get_a_question(save, header):
    """For SIENA, 9 is no answer, 10 a tie that cannot be, and 11 one that must be."""
    values = [9, 10, 11, *[1] * 37]
    rows = (f"{u} {v} {value}\n" for (u, v), value in zip(waves()[1], values, strict=True))
    options, _ = answers(path := save(header + "".join(rows)))
    assert imcb.read_network(path, **options).arcs == 38


def test_codes_on_the_diagonal_need_no_question(save):
    rows = [[9 if u == v else int(v == (u + 1) % 9) for v in range(9)] for u in range(9)]
    assert imcb.read_network(save("\n".join(" ".join(map(str, row)) for row in rows))).arcs == 9


def test_no_advice_leaves_a_network_without_ties(save):
    pairs = [(u, v) for u in range(1, 7) for v in range(1, 7)]
    rows = "".join(f"{u},{v},{int(u == v)},{int(v == u + 1)}\n" for u, v in pairs)
    found = readings(save("from,to,same,met\n" + rows), {})
    assert [network.arcs for network in found] == [5, 30]


def test_a_tie_that_must_be_does_not_hide_the_codes_in_a_matrix(save):
    path = save("0 9 1 0 0\n1 0 10 0 11\n0 1 0 0 0\n0 0 1 0 1\n1 0 0 0 0\n")
    assert [network.arcs for network in readings(path, {})] == [7]


@pytest.mark.parametrize("name", ["gifts", "Anrufe", "social_tie"])
def test_the_only_column_of_numbers_is_offered_for_the_counts(save, arcs, name):
    text = f"from,to,{name}\na,c,3\nb,c,1\nc,a,0\n"
    graph = nx.from_pandas_edgelist(pd.read_csv(save(text)), "from", "to", name, nx.DiGraph)
    (options,) = answers(save(text), weights="counts")
    for given, more in ((save(text), options), (graph, {})):
        network = imcb.read_network(given, weights="counts", **more)
        assert arcs(network) == {("a", "c"): 0.75, ("b", "c"): 0.25}


def test_the_only_column_may_hold_probabilities_of_0_and_1(save, arcs):
    network = imcb.read_network(save("from,to,open\na,b,1\nb,c,0\n"), weights="column")
    assert arcs(network) == {("a", "b"): 1, ("b", "c"): 0}
    assert "probabilities are from column 'open'" in network.notes
    network = imcb.read_network(
        save("from,to,open,q\na,b,1,0.5\nb,c,0,1\n"), weights="column", where=""
    )
    assert arcs(network)["a", "b"] == 0.5


def test_questions_head_a_form(save):
    text = (
        'Who are you?,"At lunch, who sits with you? (Tick all)"\nAl,"Bo, Cy"\nBo,Cy\nCy,"Al, Bo"\n'
    )
    assert as_network(save(text)).labels == ["Al", "Bo", "Cy"]


def survey(people, answering, names=("friend1", "friend2")):
    steps = enumerate(names, 1)
    named = {name: (np.arange(answering) + step) % people + 1 for step, name in steps}
    return pd.DataFrame({"id": range(1, answering + 1), **named})


@pytest.mark.parametrize("name", ["contacts", "emails"])
def test_a_heading_that_may_count_people_may_also_name_them(save, name):
    frame = "p" + survey(10, 10, [f"{name}_1", f"{name}_2"]).astype(str)
    assert as_network(frame).arcs == 20
    assert as_network(save(f"id,{name}\nAl,Bo; Cy\nBo,Cy\nCy,Al; Bo\n")).arcs == 5


def test_names_cut_to_eight_letters_are_one_question():
    frame = survey(30, 30, [*(f"talksto{n}" for n in range(1, 10)), "talkst10", "talkst11"])
    assert as_network(frame).arcs == 30 * 11
    assert "'talkst10'" in str(as_network(frame, target="talksto*").notes)


def test_the_response_rate_counts_everyone_without_a_row(save):
    assert "response_rate" not in as_network(survey(10, 10)).read
    network = as_network(survey(10, 8))
    assert network.read["response_rate"] == pytest.approx(0.8)
    assert as_network(network, weights=0.1).read["response_rate"] == pytest.approx(0.8)
    network = imcb.read_network(
        survey(10, 8), "as-listed", nodes=pd.DataFrame({"id": range(1, 17)})
    )
    (caution,) = network.read["cautions"]
    assert network.read["response_rate"] == pytest.approx(0.5)
    assert "50% (8 of 16 people)" in caution and "or too high" in caution
    for options in ({"weights": 0.1}, {"direction": "reversed"}):
        assert "spreads are too low" in as_network(survey(10, 8), **options).read["cautions"][0]
    rows = ["0 1 0 0 1", "9 9 9 9 9", "0 1 0 1 0", "1 0 0 0 0", "NA NA NA NA NA"]
    matrix = as_network(save("\n".join(rows)), missing=9, format="matrix")
    assert matrix.read["response_rate"] == pytest.approx(0.6)


def test_comparisons_grow_in_proportion_to_the_width(monkeypatch):
    match, calls, counts = survey_columns._match, [], []
    monkeypatch.setattr(survey_columns, "_match", lambda *a: calls.append(1) or match(*a))
    for width in (100, 200):
        notes = {
            f"{'xy'[at % 2]}{at // 2}_{at % 3}": [f"{at}-{row}" for row in range(10)]
            for at in range(width)
        }
        assert as_network(survey(10, 10).assign(**notes)).arcs == 20
        counts.append(len(calls) - sum(counts))
    assert counts[1] < 2.2 * counts[0]
