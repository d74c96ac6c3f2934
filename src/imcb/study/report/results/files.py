"""Reading a study's summary files, and filling in what an earlier release did not write."""

import json
import math
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from imcb.errors import InputError
from imcb.study.store import file_digest
from imcb.support.files import PathLike
from imcb.support.safe_csv import unguard_cell

KEY = ["dataset", "model", "algorithm", "beta", "total", "dt", "replicate"]
_TEXT_COLUMNS = (
    *("dataset", "model", "algorithm", "community", "node", "certified_stop"),
    *("detection", "direction", "weights", "checksum", "credit", "key"),
    *("network", "method", "parameters", "status", "reason", "timed", "machine"),
)
# The columns of timings.csv, each with what it is taken to be in a study that lacks it.
_COSTS = {"seconds": math.nan, "cpu_seconds": math.nan, "peak_mib": math.nan, "machine": ""}


class SummaryFiles:
    """The files under results/NAME, each read when it is first needed. Altered ones are refused."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        try:
            recorded = json.loads(self._path("provenance.json").read_bytes())
        except (json.JSONDecodeError, UnicodeDecodeError):
            raise InputError(self._altered("provenance.json")) from None
        older = {"pipage": "random", "common_cascades": False, "shared_cores": None}
        self.provenance: dict[str, Any] = older | recorded
        self._check_summaries()

    def altered_files(self) -> list[str]:
        """List the summary files that are not as the study wrote them, if it kept digests."""
        return [
            name
            for name, digest in self.provenance.get("files", {}).items()
            if not (self.folder / name).is_file() or file_digest(self.folder / name) != digest
        ]

    def _check_summaries(self) -> None:
        if altered := self.altered_files():
            raise InputError(self._altered(altered[0]))

    def _altered(self, name: str) -> str:
        return f"{self.folder / name} is not as the study wrote it; run the study again to mend it"

    def _path(self, name: str) -> Path:
        path = self.folder / name
        if not path.is_file():
            raise InputError(f"{path}: no such file; run the study that writes it first")
        return path

    def read(self, name: str) -> pd.DataFrame:
        """Read a result file, keeping names such as "NA" and "007" as they are."""
        path = self._path(name)
        header = pd.read_csv(path, nrows=0).columns
        # `value` is a number in paths.csv, but may be a word in sweeps.csv.
        text = [c for c in header if c in _TEXT_COLUMNS or (c == "value" and "key" in header)]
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
        if "beta" in rows:
            rows["total"] = rows.get("total", math.nan)  # older studies have no such column
            rows = rows.astype({key: float for key in ("beta", "total", "dt") if key in rows})
        return rows

    @cached_property
    def runs(self) -> pd.DataFrame:
        """runs.csv, with each run's costs, and IMCB-Framework's F(x(1)) as `fractional`."""
        runs = self.read("runs.csv").merge(self.timings[[*KEY, *_COSTS, "timed"]], "left", KEY)
        older = {"network": runs.dataset, "method": runs.algorithm}
        runs = runs.assign(**{column: older[column] for column in older if column not in runs})
        if "chosen" not in runs:
            runs["chosen"] = [len(json.loads(seeds)) for seeds in runs.seeds.fillna("[]")]
        ends = self.paths[self.paths.t == 1].drop(columns="t").astype(runs[KEY].dtypes)
        runs = runs.merge(ends.rename(columns={"value": "fractional"}), on=KEY, how="left")
        runs["spread_in_sample"] = runs.get("spread_in_sample", runs.fractional)  # in older studies
        return runs.sort_values(KEY[3:], kind="stable")

    @cached_property
    def timings(self) -> pd.DataFrame:
        """timings.csv. A run that was cut from a longer one has no costs of its own."""
        rows = self.read("timings.csv")
        # Earlier releases timed a program as a whole process, and all else while it was solving.
        entries = self.provenance.get("algorithms", {})
        programs = rows.algorithm.isin([name for name in entries if not entries[name]["use"]])
        older = _COSTS | {"timed": programs.map({True: "process", False: "solving"})}
        return rows.assign(**{column: older[column] for column in older if column not in rows})

    @cached_property
    def failures(self) -> pd.DataFrame:
        """failures.csv. `key` is filled for a run that only a sweep asked for."""
        if (self.folder / "failures.csv").is_file():
            return self.read("failures.csv")
        return self.runs.iloc[:0][[*KEY, "network", "method"]].assign(key="", status="", reason="")

    @cached_property
    def swept(self) -> pd.DataFrame:
        """sweeps.csv, with `value` as text. It has no rows for a study from before that file."""
        if (self.folder / "sweeps.csv").is_file():
            return self.read("sweeps.csv")
        return self.runs.iloc[:0].drop(columns="dt").assign(key="", value="")

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """coverage.csv: the share of each community that each run reaches."""
        return self.read("coverage.csv")

    @cached_property
    def paths(self) -> pd.DataFrame:
        return self.read("paths.csv")

    @cached_property
    def budgets(self) -> pd.DataFrame:
        return self.read("budgets.csv")
