"""Whether two studies' numbers are identical, agree within their sampling error, or differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from imcb.errors import InputError
from imcb.study.report.results import Results
from imcb.study.report.results.estimates import Estimate, Sample, jointly
from imcb.support.messages import counted, listing, number

RISK = 0.01  # that two studies which differ only by chance are said to differ
# A series is the replicates of one algorithm on one instance. Only sweeps have a key and a value.
_SERIES = ["dataset", "model", "algorithm", "beta", "total", "dt", "key", "value"]
_FILES = ("runs", "sweeps", "coverage", "paths", "failures", "budgets", "datasets", "argument")
_PROBLEM = ["nodes", "arcs", "communities", "direction", "weights", "checksum"]
_MEASURES = {"spread": "spread", "coverage_ratio": "mean coverage"}
_PROOF = ["certified_ratio", "certified_lower", "certified_upper"]
_LARGEST_VARIANCE = 0.25  # of a share between 0 and 1


class Likeness(StrEnum):
    IDENTICAL = "is identical to"
    AGREES = "agrees within the sampling error with"
    DIFFERS = "differs from"


@dataclass(frozen=True)
class Finding:
    """How one study compares with another, and a line for each place where that shows."""

    likeness: Likeness
    places: list[str]


class AsFound(Results):
    """A results folder, read even if a file in it has been altered, in order to say where."""

    def _check_summaries(self) -> None:
        pass


def compare_numbers(first: Results, second: Results, names: tuple[str, str]) -> Finding:
    """Compare all but the timings. A column or a file that a release lacked is passed over."""
    altered = [
        f"{name}: {file} is not as the study wrote it"
        for name, study in zip(names, (first, second), strict=True)
        for file in study.altered_files()
    ]
    try:
        unequal = list(_unequal_files(first, second))
        differences = [*_other_problems(first, second), *_other_means(first, second, names)]
    except (InputError, ValueError, KeyError, AttributeError):
        if not altered:
            raise
        return Finding(Likeness.DIFFERS, altered)  # too damaged to say more
    if altered or differences:
        return Finding(Likeness.DIFFERS, altered + differences + (unequal if altered else []))
    return Finding(Likeness.AGREES if unequal else Likeness.IDENTICAL, unequal)


def _unequal_files(first: Results, second: Results) -> Iterator[str]:
    for name in (f"{name}.csv" for name in _FILES):
        if not all((study.folder / name).is_file() for study in (first, second)):
            continue
        ours, theirs = (
            pd.read_csv(study.folder / name, dtype=str, keep_default_na=False)
            for study in (first, second)
        )
        shared = [column for column in ours if column in theirs]
        if len(ours) != len(theirs):
            yield f"{name} has {counted(len(theirs), 'row')} against {len(ours):,}"
        elif (unequal := ours[shared].ne(theirs[shared])).any(axis=None):
            rows = np.flatnonzero(unequal.any(axis=1))
            columns = listing(unequal.columns[unequal.iloc[rows[0]]])
            first_place = f"first in line {rows[0] + 2}: {columns}"
            yield f"{name} differs in {counted(len(rows), 'row')}, {first_place}"


def _other_problems(first: Results, second: Results) -> Iterator[str]:
    """Find the datasets of one name that are not the same network, or have other budgets."""
    datasets = first.read("datasets.csv").merge(second.read("datasets.csv"), on="dataset")
    for row in datasets.to_dict("records"):
        if facts := [fact for fact in _PROBLEM if row[f"{fact}_x"] != row[f"{fact}_y"]]:
            yield f"{row['dataset']}: not the same {listing(facts)}"
    budgets = first.budgets.merge(second.budgets, on=["dataset", "beta", "total", "community"])
    other = budgets.budget_x.fillna(0).ne(budgets.budget_y.fillna(0))
    for dataset in budgets.dataset[other | budgets.size_x.ne(budgets.size_y)].unique():
        yield f"{dataset}: not the same communities or budgets"


def _other_means(first: Results, second: Results, names: tuple[str, str]) -> Iterator[str]:
    """Test every series that both studies have, allowing for their number, and count the rest."""
    ours, theirs = _series(first), _series(second)
    for name, own, other in ((names[0], ours, theirs), (names[1], theirs, ours)):
        if alone := [series for series in own if series not in other]:
            more = f", and of {counted(len(alone) - 1, 'further case')}" * (len(alone) > 1)
            yield f"only {name} has runs of {_title(alone[0])}{more}"
    pairs = {
        (series, measure): [
            _estimate(rows[series], measure, study.score_runs)
            for rows, study in ((ours, first), (theirs, second))
        ]
        for series in ours
        if series in theirs
        for measure in _MEASURES
    }
    gaps = jointly((after - before for before, after in pairs.values()), RISK)
    for ((series, measure), (before, after)), gap in zip(pairs.items(), gaps, strict=True):
        both = pd.concat([ours[series], theirs[series]]) if abs(gap.value) > gap.margin else None
        if both is not None and not _within_proof(both, measure, gap):
            once = " (run once, so chance may explain it)" * bool(gap.run_once)
            values = (number(estimate.value, ".5g") for estimate in (after, before))
            yield f"{_title(series)}: {_MEASURES[measure]} {' against '.join(values)}{once}"


def _within_proof(both: pd.DataFrame, measure: str, gap: Estimate) -> bool:
    """Tell whether a gap is no more than certified runs may vary, which one run cannot show.

    Any seeds within the proved ratio are a right answer. The proof is of one measure only, and
    leaves the other free.
    """
    if not gap.run_once or both.certified_ratio.isna().any():
        return False
    about_coverage = (both.certified_upper <= 1).all()  # as are the proofs of certified-worst
    if measure != "spread" or about_coverage:
        return both.certified_lower.max() <= both.certified_upper.min()
    return abs(gap.value) <= gap.margin + (both.certified_upper - both.certified_lower).max()


def _series(study: Results) -> dict[tuple[Any, ...], pd.DataFrame]:
    rows = pd.concat([study.read("runs.csv"), study.swept]).reindex(
        columns=[*_SERIES, *_MEASURES, "spread_se", *_PROOF]
    )
    rows[_SERIES] = rows[_SERIES].astype(object).where(rows[_SERIES].notna(), "")
    return dict(iter(rows.groupby(_SERIES, sort=False)))


def _estimate(rows: pd.DataFrame, measure: str, cascades: int) -> Estimate:
    values = rows[measure].to_numpy(float)
    scoring = (rows.spread_se**2).mean() if measure == "spread" else _LARGEST_VARIANCE / cascades
    if math.isnan(values.sum()):
        raise ValueError(f"a run has no {measure}")
    # The studies' replicates are taken to be independent, so each sample is a series of its own.
    return Estimate.of(Sample("", (str(id(rows)),), values, scoring / len(values)))


def _title(series: tuple[Any, ...]) -> str:
    dataset, model, algorithm, *numbers, key, value = series
    given = [*zip(("β", "total", "Δt"), numbers, strict=True), (key, value)]
    shown = (
        f"{name} = {v if isinstance(v, str) else format(v, 'g')}" for name, v in given if v != ""
    )
    return f"{algorithm} on {dataset} ({', '.join([model, *shown])})"
