"""One run of one algorithm, and the random streams that belong to it."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from imcb.support.files import PathLike, write_text
from imcb.support.streams import derive_seed


class Run(NamedTuple):
    """The columns that identify a row of runs.csv."""

    dataset: str
    model: str
    algorithm: str
    beta: float
    dt: float | None
    replicate: int

    def solving_seed(self, study_seed: int) -> int:
        # Greedy with a total budget is one run, of which each β takes a prefix.
        identity = self._replace(beta=0) if self.algorithm == "greedy-total" else self
        return derive_seed(study_seed, "solve", *map(str, identity))

    def scoring_seed(self, study_seed: int) -> int:
        return derive_seed(study_seed, "score", *map(str, self))


def sampling_seed(study_seed: int, dataset: str, model: str) -> int:
    """The seed of an endless sequence of RR-T-sets, of which each replicate takes the next θ."""
    return derive_seed(study_seed, "rr-sets", dataset, model)


def write_record(path: PathLike, record: Any) -> None:
    """Jobs hand small results to one another as JSON."""
    write_text(path, json.dumps(record) + "\n")


def read_record(path: PathLike) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
