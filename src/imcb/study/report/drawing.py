"""A drawing of a network with its communities and seeds, under each kind of budget."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Circle

from imcb.network.storage import load_network
from imcb.study.report.layout import shade
from imcb.study.report.looks import INK, MUTED, Look, algorithm_looks
from imcb.study.report.placement import Placement, place
from imcb.study.report.plots import Chart, Panel
from imcb.study.report.results import Dataset, Results, algorithm_title, is_pooled, model_title
from imcb.study.report.wording import shortened

MOST_NODES, MOST_EDGES, MOST_LABELS = 1000, 10_000, 30
_NAME, _TITLE = "network", "Where the seeds go"
_UNSEEDED = "#B3261E"


@dataclass(frozen=True)
class Drawing:
    placement: Placement
    edges: np.ndarray  # two nodes per row
    communities: pd.DataFrame  # `coverage` and `seeds` by name, in the placement's order
    seeds: list[int]
    look: Look

    def draw(self, axes: Axes) -> None:
        self._draw_communities(axes)
        x, y = self.placement.nodes.real, self.placement.nodes.imag
        segments = list(np.column_stack([x, y])[self.edges])
        faintness = min(0.4, 400 / max(len(segments), 1))
        axes.add_collection(LineCollection(segments, colors=MUTED, lw=0.25, alpha=faintness))
        axes.scatter(x, y, s=3.5, c=MUTED, linewidths=0, zorder=3)
        seeds = axes.scatter(x[self.seeds], y[self.seeds], 26, marker=self.look.marker, zorder=4)
        rim, width = (self.look.colour, 1.4) if self.look.hollow else ("white", 0.6)
        seeds.set(facecolor=self.look.fill, edgecolor=rim, linewidth=width)
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.03)
        axes.set_axis_off()

    def _draw_communities(self, axes: Axes) -> None:
        discs = []
        for row, centre, radius in zip(
            self.communities.itertuples(), self.placement.centres, self.placement.radii, strict=True
        ):
            disc = Circle((centre.real, centre.imag), radius, fc=f"#{shade(row.coverage)}")
            disc.set(ec="#8fa3b3", lw=0.5)
            if not row.seeds:
                disc.set(ec=_UNSEEDED, lw=1, ls="--")
            discs.append(disc)
            if len(self.communities) <= MOST_LABELS:
                label = axes.text(centre.real, centre.imag + radius, shortened(row.Index, 16))
                label.set(size=7, ha="center", va="bottom", color=INK if row.seeds else _UNSEEDED)
        axes.add_collection(PatchCollection(discs, match_original=True, zorder=0))


def _drawn_dataset(results: Results) -> Dataset | None:
    """Dataset-1, or else the first one small enough to draw."""
    small = (d for d in results.datasets if d.nodes <= MOST_NODES and d.edges <= MOST_EDGES)
    return next((dataset for dataset in small if results.betas(dataset)), None)


def seed_chart(results: Results) -> Chart:
    dataset, model = _drawn_dataset(results), results.models[0]
    if dataset is None:
        limit = f"{MOST_NODES:,} nodes and {MOST_EDGES:,} edges"
        return Chart(_NAME, _TITLE, f"Not drawn: it needs a network of at most {limit}.")
    network = load_network(results.folder / "networks" / f"{dataset.name}.npz")
    members = results.read(f"communities/{dataset.name}.csv").set_index("node").community
    names, beta = results.sizes(dataset).index, results.betas(dataset)[0]
    arcs = np.column_stack([network.graph.incoming.neighbour, network.graph.incoming.owner])
    edges = np.unique(np.sort(arcs, axis=1), axis=0)
    placement = place(edges, names.get_indexer(members.loc[list(network.labels)]))
    looks, panels, legend = algorithm_looks(results.algorithms), [], {}
    for algorithm in results.contrast(dataset, model):
        runs = results.rows(dataset, model, algorithm)
        run = runs[runs.beta == beta].iloc[0]
        rows = results.compared(results.coverage)
        for column in ("dataset", "model", "algorithm", "beta", "replicate"):
            rows = rows[rows[column] == run[column]]
        seeds = [network.numbers[label] for label in json.loads(run.seeds)]
        communities = rows.set_index("community").loc[names]
        drawing = Drawing(placement, edges, communities, seeds, looks[algorithm])
        kind = "Total budget" if is_pooled(algorithm) else "Community budgets"
        unseeded = int((rows.seeds == 0).sum())
        outcome = f"{unseeded} of {len(names)} unseeded" if unseeded else "all seeded"
        panels.append(Panel(f"{kind}: {outcome}", [drawing]))
        legend[algorithm_title(algorithm)] = looks[algorithm]
    caption = (
        f"The seeds of the first replicate on {dataset.full_title}, under {model_title(model)} at "
        f"β = {beta:g}. Each disc is a community, shaded by the share of it that is reached, as in "
        "Tables 4 and 5. One that holds no seed has a dashed red outline."
    )
    return Chart(_NAME, _TITLE, caption, panels, legend)
