"""One run of one algorithm: what identifies it, the settings that it reads, and its streams."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from imcb.solvers.registry import find_algorithm
from imcb.solvers.settings import SETTING_OPTIONS, Settings
from imcb.support.files import PathLike, write_text
from imcb.support.streams import derive_seed

Value = str | float | None

# The config's keys that an algorithm may read. `worst_ratio` is the `ratio` of certified-worst.
SOLVER_KEYS = (*SETTING_OPTIONS, "worst_ratio")
DEFAULTS = {key: option.default for key, option in SETTING_OPTIONS.items()}
THETA_KEYS = ("epsilon", "failure_odds")  # they set θ, the number of RR sets in a run
# The columns that identify a row of runs.csv.
COLUMNS = ("dataset", "model", "algorithm", "beta", "dt", "replicate")
# Greedy with a total budget picks the same first seeds whatever the budget is, so one pass to the
# largest budget serves every β.
NESTED = "greedy-total"


def keys_read_by(algorithm: str) -> list[str]:
    """Return the config's keys on which an algorithm's seeds may depend, in alphabetical order."""
    found = find_algorithm(algorithm)
    keys = {*found.settings, *(THETA_KEYS if found.rr_sets else ())}
    return sorted(keys - {"ratio"} | {"worst_ratio"} if algorithm == "certified-worst" else keys)


def solver_settings(values: Mapping[str, Any]) -> Settings:
    """Turn some of the `SOLVER_KEYS` into what a solver takes. The others keep their defaults."""
    return Settings(**{"ratio" if key == "worst_ratio" else key: values[key] for key in values})


class Run(NamedTuple):
    """Everything that tells one run of a study from another.

    Of the settings, only IMCB-Framework's Δt enters the random streams. So a run of a sweep is the
    very run that a study would make with that value at its top level.
    """

    dataset: str
    model: str
    algorithm: str
    beta: float
    replicate: int
    settings: tuple[tuple[str, Value], ...] = ()  # a pair for each of `keys_read_by(algorithm)`

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> "Run":
        """Restore the tuples, which JSON has turned into lists."""
        return cls._make([*stored[:-1], tuple(map(tuple, stored[-1]))])

    @property
    def dt(self) -> Value:
        return dict(self.settings)["dt"] if self.algorithm == "imcb" else None

    @property
    def row(self) -> tuple[Value, ...]:
        """The run's cells in the `COLUMNS`."""
        return self.dataset, self.model, self.algorithm, self.beta, self.dt, self.replicate

    def solving_seed(self, study_seed: int) -> int:
        identity = self._replace(beta=0) if self.algorithm == NESTED else self
        return derive_seed(study_seed, "solve", *map(str, identity.row))

    def scoring_seed(self, study_seed: int) -> int:
        return derive_seed(study_seed, "score", *map(str, self.row))


def sampling_seed(study_seed: int, dataset: str, model: str) -> int:
    """Return the seed of an endless sequence of RR sets. Each replicate takes the next θ."""
    return derive_seed(study_seed, "rr-sets", dataset, model)


def write_record(path: PathLike, record: Any) -> None:
    """Write a small result as JSON, for a later job to read."""
    write_text(path, json.dumps(record) + "\n")


def read_record(path: PathLike) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
