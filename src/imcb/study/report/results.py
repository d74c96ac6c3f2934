"""A study's result files, read once and summarised over replicates."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from imcb.errors import InputError
from imcb.solvers.registry import ALGORITHMS, find_algorithm
from imcb.study.report import published
from imcb.study.report.estimates import Estimate, Sample
from imcb.support.files import PathLike
from imcb.support.safe_csv import unguard_cell

KEY = ["dataset", "model", "algorithm", "beta", "dt", "replicate"]
_TEXT_COLUMNS = (
    *("dataset", "model", "algorithm", "community", "node", "certified_stop"),
    *("detection", "direction", "weights", "checksum", "credit"),
)
_DEFAULT_SCORE_RUNS = 10_000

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


def algorithm_title(algorithm: str) -> str:
    return find_algorithm(algorithm).title


def is_pooled(algorithm: str) -> bool:
    return find_algorithm(algorithm).pooled


def model_title(model: str) -> str:
    return model.upper() if model in ("ic", "lt") else model


class Results:
    """The files under results/NAME. `runs`, `coverage`, `paths` and `budgets` are data frames."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        text = self._path("provenance.json").read_text(encoding="utf-8")
        self.provenance: dict[str, Any] = json.loads(text)
        self.score_runs: int = self.provenance.get("score_runs") or _DEFAULT_SCORE_RUNS

    def _path(self, name: str) -> Path:
        path = self.folder / name
        if not path.is_file():
            raise InputError(f"{path}: no such file; run the study that writes it first")
        return path

    def read(self, name: str) -> pd.DataFrame:
        """Read a result file, keeping names such as "NA" and "007" as they are."""
        path = self._path(name)
        header = pd.read_csv(path, nrows=0).columns
        text = [column for column in header if column in _TEXT_COLUMNS]
        rows = pd.read_csv(
            path,
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values={column: [""] for column in header if column not in text},
        )
        for column in text:
            rows[column] = rows[column].map(
                {cell: unguard_cell(cell) for cell in rows[column].unique()}
            )
        return rows

    @cached_property
    def runs(self) -> pd.DataFrame:
        """runs.csv, with each run's `seconds`, and IMCB-Framework's F(x(1)) as `fractional`."""
        runs = self.read("runs.csv").merge(self.read("timings.csv"), on=KEY, how="left")
        ends = self.paths[self.paths.t == 1].drop(columns="t").astype(runs[KEY].dtypes)
        runs = runs.merge(ends.rename(columns={"value": "fractional"}), on=KEY, how="left")
        return runs.sort_values(["beta", "dt", "replicate"], kind="stable")

    @cached_property
    def coverage(self) -> pd.DataFrame:
        return self.read("coverage.csv")

    @cached_property
    def paths(self) -> pd.DataFrame:
        return self.read("paths.csv")

    @cached_property
    def budgets(self) -> pd.DataFrame:
        return self.read("budgets.csv")

    @cached_property
    def datasets(self) -> list[Dataset]:
        """The paper's datasets in its order, then the others in the config's."""
        rows = self.read("datasets.csv")
        rows.loc[rows.checksum == published.LARGEST_COMPONENT, "paper_dataset"] = 3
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

    def paper_dataset(self, number: int) -> Dataset | None:
        return next((dataset for dataset in self.datasets if dataset.paper == number), None)

    @cached_property
    def models(self) -> list[str]:
        """IC first, then LT, then the user's own."""
        return sorted(set(self.runs.model), key=lambda model: (model not in ("ic", "lt"), model))

    @cached_property
    def algorithms(self) -> list[str]:
        """Built-in ones in the registry's order, then the user's own."""
        present = set(self.runs.algorithm)
        return [name for name in ALGORITHMS if name in present] + sorted(present - {*ALGORITHMS})

    def compared(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Drop the rows that belong to the Δt sweep alone."""
        return rows[rows.dt.isna() | np.isclose(rows.dt, self.provenance["dt"], rtol=1e-3)]

    def rows(self, dataset: Dataset, model: str, algorithm: str) -> pd.DataFrame:
        """The runs of one algorithm, at the Δt used for comparisons."""
        return self._series.get((dataset.name, model, algorithm), self.runs.iloc[:0])

    @cached_property
    def _series(self) -> dict[Any, pd.DataFrame]:
        return dict(iter(self.compared(self.runs).groupby(KEY[:3])))

    @cached_property
    def _curves(self) -> dict[tuple[str, ...], Curve]:
        return {}

    def curve(self, dataset: Dataset, model: str, algorithm: str, measure: str = "spread") -> Curve:
        """A column of `runs` by β, averaged over replicates."""
        key = (dataset.name, model, algorithm, measure)
        if key not in self._curves:
            self._curves[key] = self._estimates(
                self.rows(dataset, model, algorithm), "beta", measure
            )
        return self._curves[key]

    def sweeps(self, dataset: Dataset, model: str, measure: str = "spread") -> dict[float, Curve]:
        """For each β at which IMCB-Framework ran with several Δt, a column by Δt."""
        runs = self.runs
        runs = runs[(runs.dataset == dataset.name) & (runs.model == model)]
        return {
            beta: self._estimates(rows, "dt", measure)
            for beta, rows in runs[runs.algorithm == "imcb"].groupby("beta")
            if rows.dt.nunique() > 1
        }

    def _estimates(self, runs: pd.DataFrame, by: str, measure: str) -> Curve:
        return {key: self._estimate(rows, measure) for key, rows in runs.groupby(by)}

    def _estimate(self, rows: pd.DataFrame, measure: str) -> Estimate:
        values = rows[measure].to_numpy(float)
        if measure == "spread":
            # Replicates with the very same score may have shared their cascades.
            variance = np.mean(rows.spread_se.to_numpy() ** 2) / len(np.unique(values))
        elif measure != "seconds" and len(values) == 1:
            variance = 0.25 / self.score_runs  # no share between 0 and 1 varies more
        else:
            variance = 0.0
        dataset, model, algorithm = (rows[column].iat[0] for column in KEY[:3])
        # One draw of RR-T-sets serves every β, and so does one run with a total budget.
        shared = find_algorithm(algorithm).rr_sets or is_pooled(algorithm)
        series = (dataset, model) if shared else (dataset, model, str(rows.beta.iat[0]))
        return Estimate.of(Sample(algorithm, series, values, float(variance)))

    def leads(self, dataset: Dataset, model: str, algorithm: str, rival: str) -> Curve:
        """By β, how much more `algorithm` spreads than `rival`, in percent."""
        ours, theirs = self.curve(dataset, model, algorithm), self.curve(dataset, model, rival)
        shared = [beta for beta in ours if beta in theirs and theirs[beta].value > 0]
        return {beta: ours[beta].lead_over(theirs[beta]) for beta in shared}

    def betas(self, dataset: Dataset) -> list[float]:
        """The β at which algorithms are compared."""
        runs = self.compared(self.runs[self.runs.dataset == dataset.name])
        rivals = runs[runs.algorithm != "imcb"]
        return sorted(set((rivals if len(rivals) else runs).beta))

    def sizes(self, dataset: Dataset) -> pd.Series:
        """Community sizes by name, largest first."""
        rows = self.budgets[self.budgets.dataset == dataset.name]
        return rows.drop_duplicates("community").set_index("community")["size"]

    def total_budgets(self, dataset: Dataset) -> dict[float, int]:
        rows = self.budgets[self.budgets.dataset == dataset.name]
        return rows.groupby("beta").budget.sum().to_dict()

    def first_run(self, dataset: Dataset, model: str, *wanted: str) -> str | None:
        """The first of the `wanted` algorithms that ran here."""
        return next((name for name in wanted if len(self.rows(dataset, model, name))), None)

    def contrast(self, dataset: Dataset, model: str) -> list[str]:
        """One algorithm with community budgets and one with a total: the paper's, if they ran."""
        kinds = [[name for name in self.algorithms if is_pooled(name) == p] for p in (False, True)]
        return [name for kind in kinds if (name := self.first_run(dataset, model, *kind))]
