"""A study's datasets and algorithms, and its results averaged over replicates."""

import math
from collections import Counter
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from imcb.network.graph import Network
from imcb.network.storage import load_network
from imcb.solvers.registry import ALGORITHMS
from imcb.study.report.results import published
from imcb.study.report.results.estimates import Estimate, Sample
from imcb.study.report.results.files import KEY, SummaryFiles
from imcb.support.files import PathLike

_DEFAULT_SCORE_RUNS = 10_000
_LARGEST_VARIANCE = 0.25  # of a share between 0 and 1
BETTER = "IMCB, better rounding"  # stands for IMCB-Framework under `pipage: better`
# The columns that can hold an instance's budget, and their symbols.
AXES = {"beta": "β", "total": "k"}
_REPLICATED = {  # the algorithms that the replication runs
    *("imcb", "greedy", "greedy-total", "rr-greedy", "rr-greedy-total", "degree", "random"),
    *("certified", "certified-total", "certified-worst"),
}

Curve = dict[float, Estimate]  # by β, or by Δt


@dataclass(frozen=True)
class Dataset:
    name: str
    title: str  # "Dataset-1" for a dataset of the paper, else the name
    paper: int | None
    nodes: int
    edges: int
    arcs: int
    communities: int
    detection: str
    direction: str
    weights: str
    checksum: str
    credit: str

    @property
    def full_title(self) -> str:
        return self.name if self.title == self.name else f"{self.title} ({self.name})"


@dataclass(frozen=True)
class AlgorithmVariant:
    """An entry of the config's `algorithms`, with one value for each of its parameters."""

    method: str  # the entry's name
    use: str | None  # a built-in algorithm or a module:function; None for a program
    parameters: dict[str, Any]
    title: str  # its name in figures and tables
    pooled: bool  # whether it spends the sum of the community budgets anywhere
    nested: bool = False  # whether its runs at smaller totals are cut from the largest

    @classmethod
    def recorded(cls, name: str, facts: dict[str, Any]) -> "AlgorithmVariant":
        method, use, label = facts["method"], facts["use"], facts.get("label")
        # The variants of an entry share its label, so each keeps the values that tell it apart.
        title = f"{label} {name.removeprefix(method)}".strip() if label else algorithm_title(name)
        pooled = facts.get("pooled") or (use in ALGORITHMS and ALGORITHMS[use].pooled)
        return cls(method, use, facts["parameters"], title, pooled, facts.get("nested", False))

    @property
    def links_budgets(self) -> bool:
        """Whether a replicate's runs at different budgets may share random numbers.

        One draw of RR sets serves every budget, and so does one run with a total budget.
        """
        if self.use in ALGORITHMS:
            return ALGORITHMS[self.use].rr_sets or self.pooled or self.nested
        return self.use is not None or self.nested


def algorithm_title(algorithm: str) -> str:
    return ALGORITHMS[algorithm].title if algorithm in ALGORITHMS else algorithm


def model_title(model: str) -> str:
    return model.upper() if model in ("ic", "lt") else model


def cell_title(dataset: Dataset, model: str) -> str:
    return f"{dataset.title}, {model_title(model)}"


class Results(SummaryFiles):
    """The files under results/NAME.

    Parameters
    ----------
    folder : path
        A study's results folder, written by this release or an earlier one.

    Attributes
    ----------
    runs, timings, failures, swept, coverage, paths, budgets : pandas.DataFrame
        The summary files. `swept` is sweeps.csv.
    provenance : dict
        The config, the package versions, and when and where the study ran.
    """

    def __init__(self, folder: PathLike) -> None:
        super().__init__(folder)
        self.score_runs: int = self.provenance.get("score_runs") or _DEFAULT_SCORE_RUNS
        self._curves: dict[tuple[str, ...], Curve] = {}

    @cached_property
    def variants(self) -> dict[str, AlgorithmVariant]:
        """Every algorithm by name, in the config's order, whether or not a run of it finished."""
        entries = self.provenance.get("algorithms") or {  # an older study knew only their names
            name: {"method": name, "use": name, "parameters": {}} for name in self.algorithms
        }
        variants = {name: AlgorithmVariant.recorded(name, entries[name]) for name in entries}
        titles = Counter(variant.title for variant in variants.values())
        return {
            name: replace(v, title=f"{v.title} ({name})") if titles[v.title] > 1 else v
            for name, v in variants.items()
        }

    def title(self, algorithm: str) -> str:
        """Return an algorithm's name for a reader: its label, if the config gives one."""
        variant = self.variants.get(algorithm)
        return variant.title if variant else algorithm_title(algorithm)

    @cached_property
    def networks(self) -> dict[str, str]:
        """The network behind each dataset. An entry is one, and so are entries of equal edges."""
        datasets = self.read("datasets.csv").set_index("dataset")
        entries = datasets.get("network", datasets.index.to_series())
        first = entries.groupby(datasets.checksum).transform("first")
        return first.groupby(entries).transform("first").to_dict()

    def network(self, dataset: Dataset) -> tuple[Network, np.ndarray]:
        """Load a dataset's network, and each node's community as its place in `sizes`."""
        network = load_network(self.folder / "networks" / f"{dataset.name}.npz")
        members = self.read(f"communities/{dataset.name}.csv").set_index("node").community
        return network, self.sizes(dataset).index.get_indexer(members.loc[list(network.labels)])

    def with_better_rounding(self) -> "Results":
        """Return this study with IMCB-Framework's runs under `pipage: better` in place of its own.

        They come from the sweep of `pipage`, so only the columns of sweeps.csv are theirs.
        """
        if self.provenance["pipage"] == "better":
            return self
        swept = self.swept[(self.swept.key == "pipage") & (self.swept.value == "better")]
        swept = swept[swept.algorithm == "imcb"]
        # The copy shares what has been read and averaged so far, but for IMCB-Framework's part.
        series = {key: rows for key, rows in self._series.items() if key[2] != "imcb"}
        other = copy(self)
        other._series = series | dict(iter(swept.groupby(KEY[:3])))
        other._curves = {key: curve for key, curve in self._curves.items() if key[2] != "imcb"}
        return other

    @cached_property
    def datasets(self) -> list[Dataset]:
        """The paper's datasets in its order, then the others in the config's."""
        rows = self.read("datasets.csv")
        rows.loc[rows.checksum == published.LARGEST_COMPONENT, "paper_dataset"] = 3
        # Without community budgets, a network does not pose the paper's problem.
        budgeted = rows.dataset.isin(self.runs.dataset[self.runs.beta.notna()])
        rows["paper_dataset"] = rows.paper_dataset.astype(float).where(budgeted)
        rows = rows.sort_values("paper_dataset", kind="stable")
        rows = rows[rows.dataset.isin(self.runs.dataset)]
        datasets = []
        for row in rows.to_dict("records"):
            paper = None if math.isnan(row["paper_dataset"]) else int(row["paper_dataset"])
            alone = (rows.paper_dataset == paper).sum() == 1
            title = f"Dataset-{paper}" if paper and alone else row["dataset"]
            facts = {key: row[key] for key in Dataset.__annotations__ if key in row}
            datasets.append(Dataset(row["dataset"], title, paper, **facts))
        return datasets

    @property
    def has_paper_data(self) -> bool:
        """Whether the study can test any of the paper's claims."""
        return any(dataset.paper for dataset in self.datasets)

    @property
    def goes_beyond_paper(self) -> bool:
        """Whether the study asks more than what reproduces, so that its algorithms are ranked."""
        numbers = [dataset.paper for dataset in self.datasets]
        other_data = not numbers or None in numbers or len(set(numbers)) < len(numbers)
        return bool(
            other_data
            or self.variants.keys() - _REPLICATED
            or self.runs.total.notna().any()
            or len(self.failures)
            or self.provenance["config"].get("reference")
        )

    @property
    def has_community_budgets(self) -> bool:
        return bool(self.binding) and len(self.runs) > 0

    def paper_dataset(self, number: int) -> Dataset | None:
        return next((dataset for dataset in self.datasets if dataset.paper == number), None)

    @cached_property
    def models(self) -> list[str]:
        """The models that ran: IC first, then LT, then the user's own."""
        return sorted(set(self.runs.model), key=lambda model: (model not in ("ic", "lt"), model))

    @cached_property
    def algorithms(self) -> list[str]:
        """The algorithms that ran: built-in ones in the registry's order, then the user's own."""
        present = set(self.runs.algorithm)
        return [name for name in ALGORITHMS if name in present] + sorted(present - {*ALGORITHMS})

    def compared(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Drop the rows that belong to the Δt sweep alone."""
        return rows[rows.dt.isna() | np.isclose(rows.dt, self.provenance["dt"], rtol=1e-3)]

    def rows(self, dataset: Dataset, model: str, algorithm: str) -> pd.DataFrame:
        """Return the runs of one algorithm, at the Δt used for comparisons."""
        return self._series.get((dataset.name, model, algorithm), self.runs.iloc[:0])

    @cached_property
    def _series(self) -> dict[Any, pd.DataFrame]:
        return dict(iter(self.compared(self.runs).groupby(KEY[:3])))

    def coverage_of(self, dataset: Dataset, model: str, algorithm: str) -> pd.DataFrame:
        """Return the rows of `coverage` that belong to those `rows`."""
        return self._coverage.get((dataset.name, model, algorithm), self.coverage.iloc[:0])

    @cached_property
    def _coverage(self) -> dict[Any, pd.DataFrame]:
        return dict(iter(self.compared(self.coverage).groupby(KEY[:3])))

    def axis(self, dataset: Dataset) -> str:
        """Name the column that holds a dataset's budgets: `beta`, or else `total`."""
        return "beta" if self.betas(dataset) else "total"

    def curve(self, dataset: Dataset, model: str, algorithm: str, measure: str = "spread") -> Curve:
        """Average a column of `runs` over the replicates, for each β, or else for each total."""
        key = (dataset.name, model, algorithm, measure)
        if key not in self._curves:
            runs = self.rows(dataset, model, algorithm)
            self._curves[key] = self.estimates(runs, self.axis(dataset), measure)
        return self._curves[key]

    def sweeps(self, dataset: Dataset, model: str, measure: str = "spread") -> dict[float, Curve]:
        """Average a column of `runs` by Δt, for each β at which IMCB-Framework ran with several."""
        runs = self._every_step.get((dataset.name, model), self.runs.iloc[:0])
        return {beta: self.estimates(rows, "dt", measure) for beta, rows in runs.groupby("beta")}

    @cached_property
    def _every_step(self) -> dict[Any, pd.DataFrame]:
        runs = self.runs[self.runs.algorithm == "imcb"]
        several = runs.groupby(["dataset", "model", "beta"]).dt.transform("nunique") > 1
        return dict(iter(runs[several].groupby(KEY[:2])))

    def estimates(self, runs: pd.DataFrame, by: str, measure: str) -> Curve:
        """Average some runs of one dataset, model and algorithm, for each value of a column."""
        if runs.empty:
            return {}
        dataset, model, algorithm = (runs[column].iat[0] for column in KEY[:3])
        columns = (by, "beta", "total", measure, "spread_se", "replicate")
        points, betas, totals, values, errors, numbers = (runs[c].to_numpy(float) for c in columns)
        points = np.where(np.isnan(values), np.nan, points)  # as for a run with no time of its own
        budgets, curve = np.fmin(betas, totals), {}
        for point in np.unique(points[~np.isnan(points)]).tolist():
            at = points == point
            variance = self._scoring_variance(measure, values[at], errors[at])
            place = dataset, model, algorithm, budgets[at][0]
            curve[point] = Estimate.of(self.sample(*place, numbers[at], values[at], variance))
        return curve

    def sample(
        self,
        dataset: str,
        model: str,
        algorithm: str,
        budget: float,
        replicates: np.ndarray,
        values: np.ndarray,
        least_variance: float,
    ) -> Sample:
        """Make a sample of some runs, which knows with which others it shares random numbers."""
        cell = self.networks[dataset], model
        series = cell if self.variants[algorithm].links_budgets else (*cell, str(budget))
        cascades = cell if self.provenance["common_cascades"] else ()
        return Sample(algorithm, series, values, least_variance, cascades, replicates.astype(int))

    def _scoring_variance(self, measure: str, values: np.ndarray, errors: np.ndarray) -> float:
        """Return the variance that scoring by simulation gives the mean of these replicates."""
        if measure == "spread":
            # Replicates with the very same score may have shared their cascades.
            return float(np.mean(errors**2) / len(np.unique(values)))
        if "coverage" in measure and len(values) == 1:
            return _LARGEST_VARIANCE / self.score_runs
        return 0.0

    def leads(self, dataset: Dataset, model: str, algorithm: str, rival: str) -> Curve:
        """Return for each β how much more `algorithm` spreads than `rival`, in percent."""
        ours, theirs = self.curve(dataset, model, algorithm), self.curve(dataset, model, rival)
        shared = [beta for beta in ours if beta in theirs and theirs[beta].value > 0]
        return {beta: ours[beta].lead_over(theirs[beta]) for beta in shared}

    def betas(self, dataset: Dataset) -> list[float]:
        """Return the β at which algorithms are compared."""
        return list(self._betas.get(dataset.name, ()))

    @cached_property
    def _betas(self) -> dict[Any, list[float]]:
        found = {}
        for name, runs in self.compared(self.runs).groupby("dataset"):
            rivals = runs[runs.algorithm != "imcb"]
            found[name] = sorted(set((rivals if len(rivals) else runs).beta.dropna().tolist()))
        return found

    def sizes(self, dataset: Dataset) -> pd.Series:
        """Return the community sizes by name, largest first."""
        return self._sizes[dataset.name].copy()

    @cached_property
    def _sizes(self) -> dict[Any, pd.Series]:
        rows = self.budgets.drop_duplicates(["dataset", "community"]).set_index("community")
        return dict(iter(rows.groupby("dataset")["size"]))

    def total_budgets(self, dataset: Dataset) -> dict[float, int]:
        rows = self.budgets[self.budgets.dataset == dataset.name]
        return rows.groupby("beta").budget.sum().astype(int).to_dict()

    @cached_property
    def binding(self) -> set[tuple[str, str, float]]:
        """The dataset, axis and budget wherever each of several communities has its own budget."""
        own = self.budgets[self.budgets.budget.notna()]
        sizes = {axis: own.groupby(["dataset", axis]).size() for axis in AXES}
        return {(name, axis, x) for axis in AXES for (name, x), n in sizes[axis].items() if n > 1}

    def contrast(self, dataset: Dataset, model: str) -> list[str]:
        """Pick one algorithm for each of the two kinds of budget: the paper's, if they ran."""
        ran = [name for name in self.algorithms if len(self.rows(dataset, model, name))]
        first = {self.variants[name].pooled: name for name in reversed(ran)}
        return [first[pooled] for pooled in sorted(first)]
