"""A graph in every format. NetworkX, pandas, NumPy and SciPy write those that they can."""

import csv
import json

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io


def matrix(graph):
    return nx.to_pandas_adjacency(graph, dtype=int)


def survey(graph, stem="friend"):
    most = max(2, *map(len, graph.adj.values()))
    named = pd.DataFrame([[*graph.adj[node], *[None] * most][:most] for node in graph])
    named.columns = [f"{stem}{rank + 1}" for rank in range(most)]
    people = pd.DataFrame({"id": list(graph), "grade": [1 + at % 3 for at in range(len(graph))]})
    return pd.concat([people, named], axis=1)


def lists(separator):
    def write(graph, path):
        rows = (separator.join(map(str, [node, *graph.adj[node]])) for node in graph)
        path.write_text("\n".join(rows), encoding="utf-8")

    return write


def dl(layout):
    def write(graph, path):
        if layout == "fullmatrix":
            rows = matrix(graph).to_numpy()
        elif layout == "edgelist1":
            rows = graph.to_directed().edges(data="weight")
        else:
            rows = [[node, *graph.adj[node]] for node in graph]
        top = f"DL N={len(graph)}\nFORMAT = {layout}\nLABELS:\n{','.join(map(str, graph))}\n"
        top += "LABELS EMBEDDED\n" * (layout != "fullmatrix")
        body = "\n".join(" ".join(map(str, row)) for row in rows)
        path.write_text(f"{top}DATA:\n{body}\n", encoding="utf-8")

    return write


def from_r(graph, path):
    """As `write.csv` of a data frame, whose columns R has renamed."""
    frame = matrix(graph).rename(index=str, columns=lambda n: f"X{n}" if str(n).isdigit() else n)
    frame.to_csv(path, quoting=csv.QUOTE_NONNUMERIC)


def node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links"), indent=1))


def market(graph, path):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))


# What a file keeps: "labels" (else nodes count from 1), isolated "nodes", "weights", both "ways".
ALL = {"labels", "nodes", "weights", "ways"}
NAMELESS, LISTED = ALL - {"labels"}, ALL - {"weights"}
WRITERS = {
    "edges networkx": (nx.write_weighted_edgelist, {"labels", "weights"}),
    "edges pandas": (lambda g, p: nx.to_pandas_edgelist(g).to_csv(p), {"labels", "weights"}),
    "matrix pandas": (lambda g, p: matrix(g).to_csv(p), ALL),
    "matrix german": (lambda g, p: matrix(g).astype(float).to_csv(p, sep=";", decimal=","), ALL),
    "matrix no corner": (lambda g, p: matrix(g).to_csv(p, sep=" ", index_label=False), ALL),
    "matrix shuffled": (lambda g, p: matrix(g).iloc[:, ::-1].to_csv(p, sep="\t"), ALL),
    "matrix columns": (lambda g, p: matrix(g).to_csv(p, index=False), ALL),
    "matrix rows": (lambda g, p: matrix(g).to_csv(p, header=False), ALL),
    "matrix blanks": (lambda g, p: matrix(g).replace(0, np.nan).to_csv(p), ALL),
    "matrix R": (from_r, ALL),
    "matrix numpy": (lambda g, p: np.savetxt(p, matrix(g)), NAMELESS),
    "matrix matlab": (lambda g, p: np.savetxt(p, matrix(g), "%d", ","), NAMELESS),
    "adjacency networkx": (nx.write_adjlist, {"labels", "nodes"}),
    "adjacency spaces": (lists(" "), LISTED),
    "adjacency commas": (lists(","), LISTED),
    "nominations pandas": (lambda g, p: survey(g).to_csv(p, index=False), LISTED),
    "nominations Stata": (lambda g, p: survey(g, "nom_").to_csv(p, sep=" ", na_rep="."), LISTED),
    "mtx": (market, NAMELESS),
    "dl matrix": (dl("fullmatrix"), ALL),
    "dl edges": (dl("edgelist1"), ALL),
    "dl nodes": (dl("nodelist1"), LISTED),
    "pajek": (nx.write_pajek, ALL),
    "gexf": (nx.write_gexf, ALL),
    "graphml": (nx.write_graphml, ALL),
    "gml": (nx.write_gml, ALL),
    "json": (node_link, ALL),
}


def random_graph(seed):
    rng = np.random.default_rng(seed)
    nodes = int(rng.choice([3, 4, 5, 6, 9, 14, 30]))
    edges = int(rng.integers(nodes - 1, 3 * nodes))
    graph = nx.gnm_random_graph(nodes, edges, seed=seed, directed=bool(rng.integers(2)))
    highest = rng.choice([1, 4, 40])
    for edge in graph.edges:
        graph.edges[edge]["weight"] = int(rng.integers(1, highest + 1))
    names = [
        range(nodes),
        range(1, nodes + 1),
        (100 + rng.permutation(3 * nodes)).tolist(),
        ["Zoë", "Ana", "NA", *(f"{a}{b}o" for a in "BDKLM" for b in "aeiouy")],
    ][rng.integers(4)]
    return nx.relabel_nodes(graph, dict(enumerate(names[:nodes])))


def expected(graph, keeps):
    """The nodes, and each arc's share of the weight into its head."""
    if "labels" not in keeps:
        graph = nx.convert_node_labels_to_integers(graph, 1)
    listed = (graph.to_directed() if "ways" in keeps else graph).edges(data="weight")
    arcs = nx.DiGraph()
    arcs.add_weighted_edges_from((u, v, w if "weights" in keeps else 1) for u, v, w in listed)
    into = arcs.in_degree(weight="weight")
    shares = {(str(u), str(v)): w / into[v] for u, v, w in arcs.edges(data="weight")}
    return set(map(str, graph if "nodes" in keeps else arcs)), shares
