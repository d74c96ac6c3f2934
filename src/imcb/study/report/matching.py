"""How a study's settings differ from the paper's, and how their communities pair up."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from imcb.study.report.results import Dataset, Results, published


def other_detection(dataset: Dataset) -> list[str]:
    if dataset.detection == "cnm":
        return []
    source = {"leiden": "Leiden", "file": "a file"}.get(dataset.detection, "node attributes")
    return [f"communities come from {source}, not from CNM"]


def other_rounding(results: Results) -> list[str]:
    if results.provenance["rounding"] == "round":
        return []
    return ["budgets are rounded down, as in the paper's text, not to the nearest, as in Table 3"]


def other_problem(results: Results, dataset: Dataset) -> list[str]:
    """List the settings that make this another problem than the one behind the paper's numbers."""
    # The files of Datasets 1 and 2 list exactly the lower triangle.
    same_arcs = dataset.direction == "as-listed" and dataset.arcs == dataset.edges
    differences = []
    if dataset.direction != "lower-triangle" and not same_arcs:
        differences.append(f"direction is {dataset.direction}, not lower-triangle")
    if dataset.weights != "wc":
        differences.append(f"weights are {dataset.weights}, not 1/in-degree")
    if dataset.checksum == published.LARGEST_COMPONENT:
        differences.append("Dataset-3 is cut down to its largest component")
    return differences + other_detection(dataset) + other_rounding(results)


def other_parameters(results: Results) -> list[str]:
    """List the algorithms' parameters that are not the paper's."""
    better = ["the rounding is the better one"] * (results.provenance["pipage"] == "better")
    return better + [
        f"{name} is {results.provenance[key]:g}, not {value:g}"
        for key, (name, value) in published.PARAMETERS.items()
        if results.provenance[key] not in (value, None)  # null leaves the paper's value in force
    ]


def other_settings(results: Results, datasets: Iterable[Dataset] | None = None) -> list[str]:
    """List all that differs from the paper, on these datasets or else on all of the paper's."""
    papers = (dataset for dataset in datasets or results.datasets if dataset.paper)
    problems = [text for dataset in papers for text in other_problem(results, dataset)]
    return list(dict.fromkeys(problems + other_parameters(results)))


def has_published_sizes(results: Results, dataset: Dataset) -> bool:
    if dataset.paper not in (1, 2):
        return False
    return results.sizes(dataset).tolist() == published.community_sizes(dataset.paper)


def mean_coverage(results: Results, dataset: Dataset, model: str, algorithm: str) -> pd.DataFrame:
    """Average coverage over replicates: a row per community, largest first, a column per budget."""
    rows = results.coverage_of(dataset, model, algorithm)
    means = rows.groupby(["community", results.axis(dataset)]).coverage.mean()
    return means.unstack().reindex(results.sizes(dataset).index)


def published_coverage(results: Results, dataset: Dataset) -> dict[str, pd.DataFrame]:
    """Return Table 4 or 5 for each of its two algorithms, shaped and named like `mean_coverage`.

    Communities pair up by size. Equal-sized ones pair, once for the whole table, so that the
    squared differences under community budgets are least. Under a total budget, chance decides
    whether a small community is seeded at all, so those columns count only if they stand alone.
    Empty if the sizes are not the paper's.
    """
    from scipy.optimize import linear_sum_assignment

    if dataset.paper is None or not has_published_sizes(results, dataset):
        return {}
    rows = published.coverage(dataset.paper)
    theirs = {
        algorithm: rows.pivot(index="community", columns="beta", values=column)
        for column, algorithm in published.COLUMNS.items()
    }
    sizes = results.sizes(dataset)
    cost = np.where(np.equal.outer(sizes.to_numpy(), sizes.to_numpy()), 0, np.inf)
    for algorithm, table in theirs.items():
        ours = mean_coverage(results, dataset, "ic", algorithm)
        shared = ours.columns.intersection(table.columns)
        for beta in shared:
            cost += np.subtract.outer(ours[beta].to_numpy(), table[beta].to_numpy()) ** 2
        if len(shared):
            break
    _, order = linear_sum_assignment(cost)
    return {name: table.iloc[order].set_axis(sizes.index) for name, table in theirs.items()}
