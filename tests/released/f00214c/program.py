"""A user's program that names all that release f00214c made public."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import imcb
import imcb.api
import imcb.cli
import imcb.compiling
import imcb.errors
import imcb.results


def first_of_each(problem):
    assert isinstance(problem, imcb.Problem) and problem.graph.nodes == len(problem.community)
    assert len(problem.rr_sets) == problem.settings.theta and problem.threads >= 1
    assert problem.rng("mine").random() == problem.rng("mine").random()
    assert problem.pooled().budgets.tolist() == [problem.budgets.sum()]
    assert len(problem.diffusion.sample(5, problem.seed, 1)) == 5
    assert problem.diffusion.cascades(np.array([0]), 2, 0, 1)[0].tolist() == [3, 3]
    assert problem.graph.outgoing.degree.tolist() == problem.graph.out_degree.tolist()
    seeds = [np.flatnonzero(problem.community == c)[:k] for c, k in enumerate(problem.budgets)]
    return imcb.Solution(seeds=np.concatenate(seeds), path=None, certificate=None)


def everyone(node, sources, weights, rng):
    return sources


Path("ties.csv").write_bytes("p,to,from\n1,b,å\n1,c,b\n1,e,d\n".encode("cp1252"))
Path("groups.csv").write_text("node,community\nå,x\nb,x\nc,x\nd,y\ne,y\n", encoding="utf-8")
Path("budgets.csv").write_text("community,budget\nx,1\ny,1\n")
reading = {"source": "from", "target": 2, "weight_column": "p", "header": True, "member": None}
network = imcb.read_network("ties.csv", "as-listed", "column", encoding="cp1252", **reading)
assert isinstance(network, imcb.Network) and imcb.__version__
assert (network.nodes, network.arcs, network.numbers["d"]) == (5, 3, 3) and network.notes
assert imcb.Network(network.graph, list(network.labels), ()).labels == ["å", "b", "c", "d", "e"]
for thing in (
    nx.path_graph(3, nx.DiGraph),
    pd.DataFrame({"source": [0, 1], "target": [1, 2]}),
    nx.to_scipy_sparse_array(nx.path_graph(3, nx.DiGraph)),
):
    assert imcb.read_network(path=thing, direction="undirected", weights=0.5).arcs == 4

chosen = imcb.select(
    network="ties.csv",
    budgets="budgets.csv",
    communities="groups.csv",
    algorithm="certified",
    model="lt",
    ratio=0.9,
    confidence=0.9,
    max_memory=1,
    max_seconds=600,
    runs=10,
    seed=1,
    threads=2,
    output="seeds.csv",
    report="seeds.html",
    direction="as-listed",
    weights="column",
    encoding="cp1252",
    **reading,
)
assert isinstance(chosen, imcb.Selection) and "chosen by certified" in str(chosen)
assert (chosen.seeds, chosen.spread, chosen.spread_se, chosen.runs) == (["å", "d"], 5, 0, 10)
assert (chosen.nodes, chosen.arcs, chosen.coverage_ratio, chosen.min_coverage) == (5, 3, 1, 1)
assert (chosen.algorithm, chosen.budget, chosen.settings["seed"]) == ("certified", 2, 1)
assert chosen.communities[1] == imcb.Community("y", 2, 1.0, ["d"], 1) and chosen.notes
proof = chosen.certificate
assert 4.5 <= proof.lower <= 5 <= proof.upper and proof.rr_sets and proof.reason
assert proof == imcb.Certificate(
    proof.lower, proof.upper, proof.ratio, 0.9, "reached", proof.reason, proof.rr_sets
)
assert set(chosen.to_dict()) >= {
    *("nodes", "arcs", "seeds", "spread", "spread_se", "runs", "coverage_ratio", "min_coverage"),
    *("communities", "settings", "notes", "algorithm", "budget", "certificate"),
}

for name in ("imcb", "greedy", "rr-greedy", "greedy-total", "rr-greedy-total", "certified-total"):
    options = {"communities": chosen.membership, "rounding": "floor", "dt": 0.5, "epsilon": 0.2}
    assert imcb.select(network, beta=0.1, algorithm=name, **options).spread == 5
for name, groups in (("degree", "cnm"), ("random", "leiden")):
    assert len(imcb.select(network, total=2, algorithm=name, communities=groups).seeds) == 2
sides = {"communities": [{"å", "b", "c"}, {"d", "e"}], "budgets": {1: 1, 2: 0}}
assert imcb.select(network, algorithm=first_of_each, **sides).seeds == ["å"]

scored = imcb.evaluate(network, "seeds.csv", imcb.TriggeringModel(draw=everyone), 4, 0, 1)
assert isinstance(scored, imcb.Evaluation) and scored.spread == 5
options = {"model": "ic", "runs": 4, "seed": 0, "threads": 1, "report": "scored.html"}
assert imcb.evaluate(network=network, seeds=["b"], communities="cnm", **options).spread == 2
assert Path("seeds.html").exists() and Path("scored.html").exists()

sets = imcb.sample_rr_sets(network, model="ic", count=64, seed=3, threads=1)
sets.save("sets.npz")
again = imcb.RRSets.concatenate([imcb.RRSets.load("sets.npz").part(0, 60), sets.part(60, 4)])
assert [s.tolist() for s in again] == [s.tolist() for s in sets] and again.spread([0, 3]) == 5
assert len(imcb.RRSets(sets.nodes, sets.start, sets.members).index.sets) == len(sets.members)
assert len(sets.where(np.arange(64) < 3)) == 3 and sets.build_index(1) is sets.index
assert not len(sets.restricted(np.zeros(5, bool)).members)

try:
    imcb.evaluate(network, ["nobody"])
except imcb.InputError as error:
    assert isinstance(error, ValueError)
else:
    raise AssertionError("an unknown seed was accepted")
