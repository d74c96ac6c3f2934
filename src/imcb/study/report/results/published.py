"""The numbers that Guo and Wu published. Datasets are numbered 1, 2 and 3, as they number them."""

from functools import cache
from importlib.resources import files

import pandas as pd

CITATION = (
    "Jianxiong Guo and Weili Wu, “Influence Maximization: Seeding Based on Community Structure”, "
    "ACM TKDD 14(6), Article 66, 2020, doi:10.1145/3399661"
)
BETAS = {1: (0.04, 0.08, 0.12, 0.16, 0.2), 2: (0.02, 0.04, 0.06, 0.08, 0.1), 3: (0.005,)}
# Figures 2 and 3 try these Δt, at one β on each of two datasets.
STEPS, STEP_BETAS = (0.5, 0.2, 0.1, 0.05, 0.02), {1: 0.12, 2: 0.06}
# The budget columns of Tables 4 and 5, and the algorithm behind each.
COLUMNS = {"community_budget": "imcb", "total_budget": "greedy-total"}
CASCADES = 100  # the only number of cascades per estimate that the paper states
# The checksum of the edges of Dataset-3's largest component, which the paper may have used.
LARGEST_COMPONENT = "d860a7aef8675bbde7cd83a5db136720997530dbbb7e2853742a5c56fba7511b"
# Keyed as in provenance.json, with the name that the report gives each.
PARAMETERS = {
    "dt": ("Δt", 0.1),
    "epsilon": ("ε/n", 0.01),
    "failure_odds": ("N", 10),
    "greedy_runs": ("Greedy's cascades per candidate", CASCADES),
}


@cache
def _read(name: str) -> pd.DataFrame:
    """Read a shipped table. Callers share the frame, so they must not change it."""
    with (files(__package__) / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#")


def table2() -> pd.DataFrame:
    """Return `nodes` and `edges` as printed ("0.4K") and `average_degree`, by dataset."""
    return _read("table2").set_index("dataset")


def table3(dataset: int) -> dict[float, int]:
    """Return the total budget at each β.

    >>> table3(1)[0.04]
    23
    """
    rows = _read("table3")
    rows = rows[rows.dataset == dataset]
    return dict(zip(rows.beta.tolist(), rows.budget.tolist(), strict=True))


@cache
def coverage(dataset: int) -> pd.DataFrame:
    """Return Table 4 or 5: `community`, `size`, `beta`, `community_budget` and `total_budget`."""
    rows = _read("tables4and5")
    return rows[rows.dataset == dataset].drop(columns="dataset")


def community_sizes(dataset: int) -> list[int]:
    """Return the sizes in Table 4 or 5, largest first."""
    return coverage(dataset).drop_duplicates("community")["size"].tolist()


@cache
def spreads(dataset: int, column: str = "community_budget") -> dict[float, float]:
    """Return the expected spread that each column of Table 4 or 5 sums to, by β.

    >>> round(spreads(1)[0.04], 1)
    100.9
    """
    rows = coverage(dataset)
    return (rows["size"] * rows[column]).groupby(rows.beta).sum().to_dict()
