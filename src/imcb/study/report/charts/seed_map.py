"""Where the seeds go under each kind of budget."""

import json

from imcb.network.storage import load_network
from imcb.output.kit.drawing import Drawing
from imcb.output.kit.placement import MOST_EDGES, MOST_NODES, place
from imcb.study.report.figures.panels import Chart, Panel
from imcb.study.report.figures.styles import results_styles
from imcb.study.report.results import Dataset, Results, algorithm_title, model_title

_NAME, _TITLE = "network", "Where the seeds go"


def _drawn_dataset(results: Results) -> Dataset | None:
    """Choose Dataset-1, or else the first dataset that is small enough to draw."""
    small = (d for d in results.datasets if d.nodes <= MOST_NODES and d.edges <= MOST_EDGES)
    return next((dataset for dataset in small if results.betas(dataset)), None)


def seed_chart(results: Results) -> Chart:
    dataset = _drawn_dataset(results)
    if dataset is None:
        limit = f"{MOST_NODES:,} nodes and {MOST_EDGES:,} edges"
        return Chart(_NAME, _TITLE, f"Not drawn: it needs a network of at most {limit}.")
    model = next(model for model in results.models if results.contrast(dataset, model))
    network = load_network(results.folder / "networks" / f"{dataset.name}.npz")
    members = results.read(f"communities/{dataset.name}.csv").set_index("node").community
    names, beta = results.sizes(dataset).index, results.betas(dataset)[0]
    placement = place(network.graph, names.get_indexer(members.loc[list(network.labels)]))
    looks, panels, legend = results_styles(results), [], {}
    for algorithm in results.contrast(dataset, model):
        runs = results.rows(dataset, model, algorithm)
        if beta not in runs.beta.to_numpy():
            continue  # every run of it failed there
        run = runs[runs.beta == beta].iloc[0]
        rows = results.compared(results.coverage)
        for column in ("dataset", "model", "algorithm", "beta", "replicate"):
            rows = rows[rows[column] == run[column]]
        seeds = [network.numbers[label] for label in json.loads(run.seeds)]
        communities = rows.set_index("community").loc[names]
        drawing = Drawing(
            placement, list(names), list(communities.coverage), seeds, looks[algorithm]
        )
        kind = "Total budget" if results.variants[algorithm].pooled else "Community budgets"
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
