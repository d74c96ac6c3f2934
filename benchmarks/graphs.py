"""The benchmark graphs. A `Case` has weights of 1/in-degree."""

from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
import pandas as pd

import imcb
from benchmarks.planted import planted_graph
from imcb.network.graph import Graph
from imcb.readers.building import build_network
from imcb.study.config.catalogue import PUBLISHED
from imcb.study.datasets.download import data_folder
from imcb.study.datasets.named import edges_of

NAMES = {
    "socfb-Reed98.mtx": "Reed98",
    "email-Eu-core.txt": "email-Eu-core",
    "ca-GrQc.txt": "ca-GrQc",
    "hep.txt": "NetHEPT",
    "facebook_combined.txt": "Facebook",
}


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    graph: Graph
    seeds: int  # how many to choose, and to start cascades from
    community: np.ndarray | None = None

    @property
    def hubs(self) -> np.ndarray:
        return np.argsort(-self.graph.out_degree, kind="stable")[: self.seeds]

    def write_arcs(self, path: Path, first_line: str) -> None:
        """One "source target" line per arc, in no helpful order."""
        arcs = self.graph.incoming
        order = np.random.default_rng(0).permutation(self.graph.arcs)
        path.write_text(first_line + "\n")
        frame = pd.DataFrame({"source": arcs.neighbour[order], "target": arcs.owner[order]})
        frame.to_csv(path, sep=" ", header=False, index=False, mode="a")


def facebook() -> Case:
    return Case(
        "Facebook",
        build_network(edges_of(PUBLISHED["ego-Facebook"]), direction="undirected").graph,
        50,
    )


def published(name: str) -> imcb.Network:
    """One of the paper's datasets, as the study reads it."""
    return build_network(edges_of(PUBLISHED[name]), direction="lower-triangle")


def dataset_3() -> Case:
    return Case("Dataset-3", published("ca-GrQc").graph, 50)


def local(
    name: str, direction: str, weights: str | float | None = None, nodes: Path | None = None
) -> imcb.Network | None:
    """A file of the data folder, if it is there."""
    if (path := data_folder() / name).exists():
        return imcb.read_network(path, direction, weights, nodes=nodes)
    click.echo(f"Leaving out {name}, which is not in {data_folder()}", err=True)
    return None


def planted(nodes: int, groups: int = 0) -> Case:
    """Ten arcs a node, and a seed for every 500 nodes."""
    sources, targets, community = planted_graph(nodes, 10 * nodes, 1, groups)
    graph = Graph.from_arcs(nodes, sources, targets)
    return Case(f"{nodes:,} nodes", graph, max(2, nodes // 500), community)
