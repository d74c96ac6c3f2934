"""Opening a finished study, for a notebook or a program."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import pandas as pd

from imcb.study.report.analysis import frames
from imcb.study.report.analysis.ranking import Standings
from imcb.study.report.claims.catalogue import claim_record, judge
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.results import Results
from imcb.support.files import PathLike

_VARIABLE = "IMCB_RESULTS"  # tells a notebook which study to open
_shared: list["Study"] = []


class Study(Results):
    """The `Results` of a finished study, with the findings that follow from them."""

    @cached_property
    def standings(self) -> Standings:
        return Standings(self)

    @cached_property
    def judged(self) -> list[Claim]:
        return judge(self)

    @property
    def ranking(self) -> pd.DataFrame:
        return frames.ranking(self.standings)

    @property
    def comparisons(self) -> pd.DataFrame:
        return frames.comparisons(self.standings)

    @property
    def claims(self) -> pd.DataFrame:
        return pd.DataFrame(map(claim_record, self.judged))


def load_study(folder: PathLike) -> Study:
    """Open a finished study, whose tables are then pandas data frames.

    The ranking and the verdicts are computed afresh from the runs, so the results of an earlier
    release are judged by today's rules.

    Parameters
    ----------
    folder : path
        The study's results folder, such as ``results/paper``.

    Returns
    -------
    Results
        `runs` has a row for each run, with its `spread`, its `seeds` and its `seconds`. A run's
        budget is in `beta` or in `total`, and the other is NaN. `timings`, `coverage`, `failures`,
        `ranking`, `comparisons` and `claims` have the columns of the CSV files of those names.
        `provenance` is a dict that says how the study was made.

    Raises
    ------
    InputError
        If a file of the study is missing, or is not as the study wrote it.

    Examples
    --------
    >>> import imcb
    >>> study = imcb.load_study("results/paper")  # doctest: +SKIP
    >>> study.runs.groupby(["dataset", "algorithm"]).spread.mean()  # doctest: +SKIP
    """
    known = (study for study in _shared if study.folder.resolve() == Path(folder).resolve())
    return next(known, None) or Study(folder)


def as_study(source: PathLike | Results) -> Study:
    if isinstance(source, Study):
        return source
    return load_study(source.folder if isinstance(source, Results) else source)


@contextmanager
def shared_with_notebooks(study: Study) -> Iterator[None]:
    """Make the notebooks that run meanwhile open this very object, so nothing is computed twice."""
    before = os.environ.get(_VARIABLE)
    os.environ[_VARIABLE] = str(study.folder.resolve())
    _shared.append(study)
    try:
        yield
    finally:
        _shared.pop()
        del os.environ[_VARIABLE]
        os.environ.update({} if before is None else {_VARIABLE: before})
