"""A drawing of a network with its communities and seeds, under each kind of budget."""

import json
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import ConvexHull

from imcb.network.storage import load_network
from imcb.study.report.layout import Cell
from imcb.study.report.looks import INK, MUTED, Look, algorithm_looks
from imcb.study.report.plots import Chart, Panel
from imcb.study.report.results import Dataset, Results, algorithm_title, is_pooled, model_title
from imcb.study.report.wording import counted, shortened

MOST_NODES, MOST_EDGES, MOST_LABELS = 1000, 10_000, 25
_BETWEEN_COMMUNITIES = 3.0  # the length of such an edge, so that communities draw apart
_NAME, _TITLE = "network", "Where the seeds go"


@dataclass(frozen=True)
class Drawing:
    places: np.ndarray  # x and y per node
    edges: np.ndarray  # two nodes per row
    community: np.ndarray  # its name, per node
    communities: pd.DataFrame  # `coverage` and `seeds` by name
    seeds: list[int]
    look: Look

    def draw(self, axes: Axes) -> None:
        if len(self.communities) <= 4 * MOST_LABELS:
            for name, row in self.communities.iterrows():
                self._draw_community(axes, str(name), row.coverage, row.seeds > 0)
        edges = LineCollection(list(self.places[self.edges]), colors=MUTED, lw=0.25, alpha=0.4)
        axes.add_collection(edges)
        x, y = self.places.T
        axes.scatter(x, y, s=3.5, c=MUTED, linewidths=0, zorder=3)
        rim = self.look.colour if self.look.hollow else "white"
        width = 1.4 if self.look.hollow else 0.6
        seeds = axes.scatter(x[self.seeds], y[self.seeds], 30, marker=self.look.marker, zorder=4)
        seeds.set(facecolor=self.look.fill, edgecolor=rim, linewidth=width)
        axes.margins(0.02)
        axes.set_axis_off()

    def _draw_community(self, axes: Axes, name: str, coverage: float, seeded: bool) -> None:
        turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        ring = 0.035 * np.column_stack([np.cos(turn), np.sin(turn)])
        padded = (self.places[self.community == name, None] + ring).reshape(-1, 2)
        outline = padded[ConvexHull(padded).vertices]
        rim: dict[str, Any] = (
            {"ec": "#8fa3b3", "lw": 0.5} if seeded else {"ec": "#B3261E", "lw": 1.0, "ls": "--"}
        )
        axes.fill(*outline.T, fc=f"#{Cell('', coverage).shade}CC", zorder=1, **rim)
        if len(self.communities) <= MOST_LABELS:
            x, y = outline[outline[:, 1].argmax()]
            colour = INK if seeded else "#B3261E"
            text = axes.text(
                x, y, shortened(name, 14), size=7.5, color=colour, ha="center", zorder=5
            )
            text.set_path_effects([withStroke(linewidth=2, foreground="white")])


def lay_out(edges: np.ndarray, community: np.ndarray) -> np.ndarray:
    """Kamada and Kawai's layout, started from classical scaling: no randomness is involved."""
    nodes = len(community)
    if nodes < 3:
        return np.column_stack([np.arange(nodes), np.zeros(nodes)])
    lengths = np.where(community[edges[:, 0]] == community[edges[:, 1]], 1, _BETWEEN_COMMUNITIES)
    ends = edges.astype(np.int32).T
    distance = shortest_path(coo_array((lengths, tuple(ends)), (nodes, nodes)), directed=False)
    apart = np.isinf(distance)
    distance[apart] = distance[~apart].max() + 1
    centred = distance**2 - (distance**2).mean(axis=0)
    values, vectors = np.linalg.eigh((centred.mean(axis=1, keepdims=True) - centred) / 2)
    start = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    # Twins would start on one spot and never part.
    start += 0.1 * np.column_stack([np.cos(np.arange(nodes)), np.sin(np.arange(nodes))])
    by_node = {node: dict(enumerate(row)) for node, row in enumerate(distance.tolist())}
    places = nx.kamada_kawai_layout(nx.empty_graph(nodes), by_node, dict(enumerate(start)))
    return np.array([places[node] for node in range(nodes)])


def drawn_dataset(results: Results) -> Dataset | None:
    """Dataset-1, or else the first one small enough to draw."""
    small = (d for d in results.datasets if d.nodes <= MOST_NODES and d.edges <= MOST_EDGES)
    return next((dataset for dataset in small if results.betas(dataset)), None)


def seed_chart(results: Results) -> Chart:
    dataset, model = drawn_dataset(results), results.models[0]
    if dataset is None:
        limit = f"{MOST_NODES:,} nodes and {MOST_EDGES:,} edges"
        return Chart(_NAME, _TITLE, f"Not drawn: it needs a network of at most {limit}.")
    network = load_network(results.folder / "networks" / f"{dataset.name}.npz")
    members = results.read(f"communities/{dataset.name}.csv").set_index("node").community
    community = members.loc[list(network.labels)].to_numpy(object)
    arcs = np.column_stack([network.graph.incoming.neighbour, network.graph.incoming.owner])
    edges = np.unique(np.sort(arcs, axis=1), axis=0)
    places, beta = lay_out(edges, community), results.betas(dataset)[0]
    looks, panels, legend = algorithm_looks(results.algorithms), [], {}
    for algorithm in results.contrast(dataset, model):
        runs = results.rows(dataset, model, algorithm)
        run = runs[runs.beta == beta].iloc[0]
        rows = results.compared(results.coverage)
        for column in ("dataset", "model", "algorithm", "beta", "replicate"):
            rows = rows[rows[column] == run[column]]
        seeds = [network.numbers[label] for label in json.loads(run.seeds)]
        drawing = Drawing(
            places, edges, community, rows.set_index("community"), seeds, looks[algorithm]
        )
        kind = "Total budget" if is_pooled(algorithm) else "Community budgets"
        unseeded = counted(int((rows.seeds == 0).sum()), "community", "communities")
        panels.append(Panel(f"{kind}: {unseeded} unseeded", [drawing]))
        legend[algorithm_title(algorithm)] = looks[algorithm]
    caption = (
        f"The seeds of the first replicate on {dataset.full_title}, under {model_title(model)} at "
        f"β = {beta:g}. A community is shaded by the share of it that is reached, as in Tables 4 "
        "and 5, and has a dashed red outline if it holds no seed."
    )
    return Chart(_NAME, _TITLE, caption, panels, legend)
