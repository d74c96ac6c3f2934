"""One run of one algorithm: what identifies it, the settings that it reads, and its streams."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from imcb.solvers.registry import ALGORITHMS, Algorithm, find_algorithm
from imcb.solvers.settings import SETTING_OPTIONS, Settings
from imcb.support.streams import derive_seed

Value = str | float | None
SettingPairs = tuple[tuple[str, Value], ...]

# The config's keys that an algorithm may read. `worst_ratio` is the `ratio` of certified-worst.
SOLVER_KEYS = (*SETTING_OPTIONS, "worst_ratio")
DEFAULTS = {key: option.default for key, option in SETTING_OPTIONS.items()}
THETA_KEYS = ("epsilon", "failure_odds")  # they set θ, the number of RR sets in a run
# Greedy with a total budget picks the same first seeds whatever the budget is, so a run can go on
# from where one with a smaller budget ended.
NESTED = "greedy-total"


def keys_read_by(algorithm: str) -> list[str]:
    """Return the config's keys on which an algorithm's seeds may depend, in alphabetical order."""
    found = find_algorithm(algorithm)
    keys = {*found.settings, *(THETA_KEYS if found.rr_sets else ())}
    return sorted(keys - {"ratio"} | {"worst_ratio"} if algorithm == "certified-worst" else keys)


def solver_settings(values: Mapping[str, Any]) -> Settings:
    """Turn some of the `SOLVER_KEYS` into what a solver takes. The others keep their defaults."""
    return Settings(**{"ratio" if key == "worst_ratio" else key: values[key] for key in values})


@dataclass(frozen=True)
class Variant:
    """An entry of the config's `algorithms`, with one value for each of its parameters."""

    name: str  # unique in a study, and its cell in the column `algorithm`
    method: str  # the entry's name
    use: str | None  # a built-in algorithm or a module:function, unless it is a program
    command: tuple[str, ...] = ()  # a program and its arguments, with their placeholders
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)
    files: tuple[str, ...] = ()  # all that it reads, the program included
    timeout: float | None = None

    @property
    def built_in(self) -> Algorithm | None:
        return ALGORITHMS.get(self.use or "")

    @property
    def is_bare_function(self) -> bool:
        """Whether it is a user's function that is listed by itself, and not in an entry."""
        return ":" in self.method

    def settings(self, values: Mapping[str, Value]) -> SettingPairs:
        """Pick the solver's keys that it reads. A built-in algorithm's parameters are such keys."""
        own = self.parameters if self.built_in else {}
        keys = keys_read_by(self.use) if self.use else []
        return tuple((key, own.get(key, values[key])) for key in keys)


class Budget(NamedTuple):
    """Either a seeding ratio for each community, or a number of seeds for the whole network."""

    beta: float | None = None
    total: int | None = None

    @property
    def order(self) -> tuple[int, float]:
        return self.total or 0, self.beta or 0

    def __str__(self) -> str:
        return f"beta={self.beta}" if self.total is None else f"total={self.total}"


class Cell(NamedTuple):
    """One variant of a dataset, under one model."""

    dataset: str
    network: str  # the name of the dataset's entry
    model: str

    def sampling_seed(self, study_seed: int) -> int:
        """Return the seed of an endless sequence of RR sets. Each replicate takes the next θ."""
        return derive_seed(study_seed, "rr-sets", self.network, self.model)


class Run(NamedTuple):
    """Everything that tells one run of a study from another.

    Its random streams are named after the entries and not after their variants, and of the settings
    only IMCB-Framework's Δt enters them. So a run with one value out of a list or a sweep is the
    very run that a study with that value alone would make.
    """

    cell: Cell
    variant: Variant
    settings: SettingPairs
    budget: Budget
    replicate: int

    @property
    def dt(self) -> Value:
        return dict(self.settings)["dt"] if self.variant.name == "imcb" else None

    @property
    def identity(self) -> str:
        """Text that tells the run from all others of its study."""
        return repr((*self.cell, self.variant.name, self.settings, *self.budget, self.replicate))

    @property
    def rr_sets(self) -> range:
        """The numbers of the run's θ RR sets, which are the same for every algorithm."""
        theta = settings_of(self.settings).theta
        return range((self.replicate - 1) * theta, self.replicate * theta)

    def __str__(self) -> str:
        step = f", dt={self.dt}" if self.dt else ""
        return (
            f"{self.variant.name} on {self.cell.dataset} "
            f"({self.cell.model}, {self.budget}{step}, replicate {self.replicate})"
        )

    def solving_seed(self, study_seed: int) -> int:
        return self._stream(study_seed, "solve", any_budget=self.variant.use == NESTED)

    def scoring_seed(self, study_seed: int) -> int:
        return self._stream(study_seed, "score")

    def _stream(self, study_seed: int, purpose: str, any_budget: bool = False) -> int:
        budget = 0 if any_budget else self.budget.beta or self.budget
        identity = self.cell.network, self.cell.model, self.variant.method, budget, self.dt
        return derive_seed(study_seed, purpose, *map(str, identity), self.replicate)


@dataclass(frozen=True)
class Series:
    """The runs of one variant with the same settings, at some budgets and replicates."""

    variant: Variant
    settings: SettingPairs
    budgets: tuple[Budget, ...]
    replicates: range

    def __len__(self) -> int:
        return len(self.budgets) * len(self.replicates)

    def runs(self, cell: Cell) -> Iterator[Run]:
        for budget in self.budgets:
            for replicate in self.replicates:
                yield Run(cell, self.variant, self.settings, budget, replicate)

    def part(self, first: int, stop: int) -> "Series":
        """Return a slice of the replicates."""
        return replace(self, replicates=self.replicates[first:stop])

    @property
    def rr_sets(self) -> range:
        """The numbers of the RR sets to draw beforehand. A user's function draws its own."""
        if not (self.variant.built_in and self.variant.built_in.rr_sets):
            return range(0)
        theta = settings_of(self.settings).theta
        return range((self.replicates[0] - 1) * theta, self.replicates[-1] * theta)


@cache
def settings_of(pairs: SettingPairs) -> Settings:
    return solver_settings(dict(pairs))


class RunFailed(Exception):
    """A run gave no usable seeds. Its `status` is "error", "timeout" or "invalid"."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(status, reason)
        self.status, self.reason = status, reason
