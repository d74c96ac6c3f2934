"""How often the test of a pilot names a scenario: with no contagion, and with a planted one.

Run `python -m benchmarks.pilots`. The test is the library's own, with fewer placebos. Those do not
depend on the outcome, so one set of them serves every made-up outcome for the same seeds. For
comparison, the "uniform" test knows no centralities, and so places its placebos uniformly.
"""

from collections.abc import Iterator
from dataclasses import replace

import click
import networkx as nx
import numpy as np
import pandas as pd
from scipy.stats import rankdata

import imcb
from benchmarks import graphs
from imcb.diffusion.models import Diffusion, prepare
from imcb.network.communities import detect_communities
from imcb.network.graph import Graph
from imcb.planning.assumptions.pilot import LEVEL, fit_placebos, why_withheld
from imcb.solvers.analysis.adoption import fit_curve, placements, randomization_tests
from imcb.solvers.analysis.placebos import Placebos
from imcb.solvers.problem import Problem
from imcb.study.datasets.download import data_folder

_DRAWS, _OUTCOMES, _RANDOM_SETS, _CROWDED_SETS, _RUNS = 99, 30, 12, 4, 2000
_PROBABILITIES = (0.01, 0.05, 0.1, 0.2)
_PLANTED = (0, 3, 4, 5)  # IC with 1/in-degree, 0.05, 0.1 and 0.2, among the usual scenarios
# This cause depends on where the seeds fell, so it is the hardest to tell from contagion.
_OWN_CLUSTER = "the cluster with most seeds"

# Each has a file, a direction and a number of seeds. The method was designed on the first four.
NETWORKS = {
    "village-29": ("village-29-edges.csv", "undirected", 15),
    "ca-netscience": ("ca-netscience.zip", "undirected", 15),
    "soc-wiki-Vote": ("soc-wiki-Vote.mtx", "undirected", 15),
    "antelope-valley": ("antelope-valley/0-edges.csv", "as-listed", 40),
    "email-Eu-core": ("email-Eu-core.txt", "as-listed", 5),
    "Reed98": ("socfb-Reed98.mtx", "undirected", 30),
}


def centralities(graph: Graph) -> dict[str, np.ndarray]:
    """Rank the nodes from 0 to 1 by NetworkX's measures. The design never saw the last two."""
    peer = nx.empty_graph(graph.nodes)
    peer.add_edges_from(graph.pairs().tolist())
    pivots = np.random.default_rng(0).permutation(graph.nodes)[:300].tolist()
    measures = {
        "degree": dict(peer.degree),
        "eigenvector": nx.eigenvector_centrality(peer, max_iter=5000, tol=1e-10),
        "betweenness": nx.betweenness_centrality(peer, len(pivots), seed=0),
        "PageRank": nx.pagerank(peer),
        "core number": nx.core_number(peer),
        "closeness": nx.harmonic_centrality(peer, sources=pivots),
        "clustering": nx.clustering(peer),
        "neighbours' degree": nx.average_neighbor_degree(peer),
    }
    ranks = {name: rankdata([own[node] for node in peer]) for name, own in measures.items()}
    louvain = nx.community.louvain_communities(peer, seed=0)
    cluster = {node: number for number, nodes in enumerate(louvain) for node in nodes}
    return {name: (rank - 1) / (graph.nodes - 1) for name, rank in ranks.items()} | {
        "cluster": np.array([cluster[node] for node in peer])
    }


def seed_sets(
    network: imcb.Network,
    central: dict[str, np.ndarray],
    cluster: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> Iterator[tuple[str, str, np.ndarray]]:
    """Yield the way in which seeds are chosen, the centrality if there is one, and the seeds."""
    for _ in range(_RANDOM_SETS):
        yield "at random", "", rng.choice(network.nodes, count, replace=False)
    for name, rank in central.items():
        best, blurred = np.argsort(-rank, kind="stable"), rank + rng.normal(0, 0.3, len(rank))
        yield "the most central", name, best[:count]
        yield "a third of the most central", name, rng.choice(best[: 3 * count], count, False)
        yield "central, with noise", name, np.argsort(-blurred)[:count]
    for algorithm in ("certified", "degree-discount"):
        chosen = imcb.select(network, total=count, algorithm=algorithm, threads=1).seeds
        yield "by select", algorithm, np.array([network.numbers[label] for label in chosen])
    for number in np.flatnonzero(np.bincount(cluster) >= 2 * count)[:_CROWDED_SETS]:
        yield "from one cluster", "", rng.choice(np.flatnonzero(cluster == number), count, False)


def made_up_outcomes(
    models: list[Diffusion],
    seeds: np.ndarray,
    central: dict[str, np.ndarray],
    cluster: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the cause of each outcome, and a row for each with who adopted."""
    chances = {name: np.tile(0.1 + 0.5 * rank, (_OUTCOMES, 1)) for name, rank in central.items()}
    chances["cluster"] = rng.uniform(0.1, 0.6, (_OUTCOMES, cluster.max() + 1))[:, cluster]
    favoured = cluster == np.bincount(cluster[seeds]).argmax()
    chances[_OWN_CLUSTER] = np.tile(np.where(favoured, 0.6, 0.1), (_OUTCOMES, 1))
    streams = rng.integers(2**62, size=_OUTCOMES).tolist()
    reached = [models[at].cascades(seeds, 1, each, 1)[1] for at in _PLANTED for each in streams]
    chances["contagion"] = np.where(reached, 0.8, 0.1)
    rows = np.concatenate(list(chances.values()))
    outcomes = np.asfortranarray(rng.random(rows.shape) < rows, float)  # Nodes are picked often.
    outcomes[:, seeds] = np.nan
    return np.repeat(list(chances), list(map(len, chances.values()))), outcomes


def named(p_values: np.ndarray, chances: np.ndarray, outcome: np.ndarray) -> bool:
    known = np.isfinite(outcome)
    return any(fit_curve(row[known], outcome[known]).gain > 0 for row in chances[p_values <= LEVEL])


def trials(network: imcb.Network, count: int) -> Iterator[pd.DataFrame]:
    """For each seed set, yield a table of whether each test named a scenario for each outcome."""
    graph, rng = network.graph, np.random.default_rng(network.nodes)
    constant = [
        Graph(graph.incoming._replace(weight=np.full(graph.arcs, p))) for p in _PROBABILITIES
    ]
    models = [prepare(graph, "ic"), prepare(graph, "lt"), *(prepare(g, "ic") for g in constant)]
    problem = Problem(models[0], np.zeros(graph.nodes, np.int32), np.array([count]))
    central, detected = centralities(graph), detect_communities(network, "leiden", 0).community
    # The outcomes follow a peer's clusters, and not those that the test detects.
    cluster, no_ranks = central.pop("cluster"), np.empty((graph.nodes, 0))
    anywhere = Placebos.like(np.arange(count), problem, no_ranks)
    uniform = list(placements(problem, models, anywhere, _DRAWS))
    for number, (way, by, seeds) in enumerate(seed_sets(network, central, cluster, count, rng)):
        problem = replace(problem, seed=number + 1)
        chances = np.array([model.cascades(seeds, _RUNS, number, 1)[1] / _RUNS for model in models])
        causes, outcomes = made_up_outcomes(models, seeds, central, cluster, rng)
        posed, ranks, placebos, _ = fit_placebos(problem, seeds, detected)
        withheld = bool(why_withheld(placebos))
        matched = placements(posed, models, placebos, 0 if withheld else _DRAWS)
        rows = {"seeds": way, "by": by, "cause": causes, "withheld": withheld}
        tests = {"uniform": (problem, uniform, no_ranks), "ours": (posed, matched, ranks)}
        for test, given in tests.items():
            _, p_values = randomization_tests(*given, chances, outcomes)
            rows[test] = [named(p, chances, y) for p, y in zip(p_values.T, outcomes, strict=True)]
        yield pd.DataFrame(rows)


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Give percentages. A case is one rule for the seeds with one cause, over all the networks."""
    planted, tests = table["cause"] == "contagion", ["uniform", "ours"]
    own = table["cause"] == _OWN_CLUSTER
    unrelated = table[~planted & ~own]
    cases = unrelated.groupby(["seeds", "by", "cause"])[tests].mean()
    parts = {
        "no verdict": table.groupby("seeds")[["withheld"]].mean(),
        "false alarms": unrelated.groupby("seeds")[tests].mean(),
        "in the worst case": cases.groupby("seeds").max(),
        "in their own cluster": table[own].groupby("seeds")[tests].mean(),
        "contagion found": table[planted].groupby("seeds")[tests].mean(),
    }
    return (100 * pd.concat(parts, axis=1)).round(1)


@click.command(help=__doc__)
@click.option("--only", multiple=True, type=click.Choice(list(NETWORKS)), help="Just this network.")
@click.option("--keep", type=click.Path(), help="Write every trial to this CSV file.")
def main(only: tuple[str, ...], keep: str | None) -> None:
    frames = []
    for name in only or NETWORKS:
        file, direction, count = NETWORKS[name]
        if network := graphs.local(file, direction, "wc"):
            frames += [frame.assign(network=name) for frame in trials(network, count)]
    if not frames:
        raise click.ClickException(f"none of the networks is in {data_folder()}")
    table = pd.concat(frames, ignore_index=True)
    if keep:
        table.to_csv(keep, index=False)
    planted = table["cause"] == "contagion"
    from_random = table[planted & (table["seeds"] == "at random")]
    by_network = {
        title: 100 * part.groupby("network", sort=False)[["uniform", "ours"]].mean()
        for title, part in (("false alarms", table[~planted]), ("found, random seeds", from_random))
    }
    click.echo(f"{summary(table).to_string()}\n\n{pd.concat(by_network, axis=1).round(1)}")


if __name__ == "__main__":
    main()
