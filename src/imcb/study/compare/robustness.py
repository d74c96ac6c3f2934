"""`imcb robustness`: the claims about algorithms, under each reading that the paper leaves open."""

from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from imcb.readers.edges import EdgeList
from imcb.study.compare.studies import Planned, present
from imcb.study.compare.table import Comparison, check_replaceable
from imcb.study.config.catalogue import PUBLISHED
from imcb.study.datasets.checking import labelled
from imcb.study.datasets.named import edges_of
from imcb.study.locations import PAPER_CONFIG, ROOT
from imcb.study.report.claims.catalogue import about_algorithms
from imcb.support.progress import showing_progress
from imcb.support.safe_csv import write_rows

CONFIGS = ROOT / "workflow" / "studies" / "readings"
# By column heading. Each config is laid over common.yaml.
READINGS = {
    "undirected arcs": "undirected.yaml",
    "budgets rounded down": "floor.yaml",
    "Leiden": "leiden.yaml",
    "better rounding": "better.yaml",
    "largest component": "component.yaml",
}
PAGE = Path("reports", "robustness.html")
COMPONENT = Path("resources", "datasets", "ca-GrQc-component.csv")  # which component.yaml reads


def largest_component(edges: EdgeList) -> list[tuple[str, str]]:
    """Return the largest component's edges with their order and ids, so that no arc turns round."""
    ones, nodes = np.ones(len(edges.sources), bool), len(edges.labels)
    matrix = coo_array((ones, (edges.sources, edges.targets)), shape=(nodes, nodes))
    _, component = connected_components(matrix, directed=False)
    inside = component[edges.sources] == np.bincount(component).argmax()
    return [pair for pair, kept in zip(labelled(edges), inside, strict=True) if kept]


def planned() -> dict[str, Planned]:
    """Return the default study and the readings, and write the network that the last one needs."""
    with showing_progress():
        whole = edges_of(PUBLISHED["ca-GrQc"])
    write_rows(COMPONENT, ["source", "target"], largest_component(whole))
    readings = {
        heading: Planned((CONFIGS / "common.yaml", CONFIGS / config))
        for heading, config in READINGS.items()
    }
    return {"our reading": Planned((PAPER_CONFIG,)), **readings}


def compare_readings(cores: int | None = None) -> None:
    check_replaceable(PAGE)
    found = {heading: study.run(cores) for heading, study in planned().items()}
    judged = {heading: (results, about_algorithms(results)) for heading, results in found.items()}
    present(Comparison(judged), PAGE)
