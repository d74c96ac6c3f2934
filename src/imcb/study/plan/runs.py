"""One run of one algorithm: what identifies it, the settings that it reads, and its streams."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from imcb.solvers.settings import Settings
from imcb.study.config.variants import Budget, SettingPairs, Value, Variant
from imcb.support.streams import derive_seed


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
    def is_nested(self) -> bool:
        return is_nested(self.variant, self.settings, self.budget)

    @property
    def shares_sets(self) -> bool:
        """Whether it takes its RR sets from the files that are drawn beforehand."""
        return bool(Series(self.variant, self.settings, (), range(1, 2)).rr_sets)

    def rr_sets(self, settings: Settings) -> range:
        """Return the numbers of the run's θ RR sets, which are the same for every algorithm."""
        return range((self.replicate - 1) * settings.theta, self.replicate * settings.theta)

    def __str__(self) -> str:
        step = f", dt={self.dt}" if self.dt else ""
        return (
            f"{self.variant.name} on {self.cell.dataset} "
            f"({self.cell.model}, {self.budget}{step}, replicate {self.replicate})"
        )

    def solving_seed(self, study_seed: int) -> int:
        """Return the seed of the algorithm's stream. Seeds are nested only if it is one for all."""
        any_budget = _could_nest(self.variant, self.settings, self.budget)
        budget = 0 if any_budget else self.budget.beta or self.budget
        identity = self.cell.network, self.cell.model, self.variant.method, budget, self.dt
        return derive_seed(study_seed, "solve", *map(str, identity), self.replicate)

    def scoring_seed(self, study_seed: int) -> int:
        """Return the seed of the cascades, which all algorithms and budgets of a replicate share.

        The same seeds thus get the same score, whoever chose them.
        """
        return derive_seed(study_seed, "score", self.cell.network, self.cell.model, self.replicate)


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

    def chains(self, cell: Cell) -> Iterator[list[Run]]:
        """Yield the runs of each replicate. There are several only if their seeds are nested."""
        for replicate in self.replicates:
            yield [Run(cell, self.variant, self.settings, b, replicate) for b in self.budgets]

    def part(self, first: int, stop: int) -> "Series":
        """Return a slice of the replicates."""
        return replace(self, replicates=self.replicates[first:stop])

    @property
    def rr_sets(self) -> range:
        """The numbers of the RR sets to draw beforehand, for the built-in algorithms to share.

        A run with a timeout draws its own, so that its sampling is on the clock.
        """
        algorithm, settings = self.variant.built_in, dict(self.settings)
        if not (algorithm and algorithm.rr_sets and settings["epsilon"]) or self.variant.timeout:
            return range(0)
        theta = settings_of(self.settings).theta
        return range((self.replicates[0] - 1) * theta, self.replicates[-1] * theta)


def is_nested(variant: Variant, settings: SettingPairs, budget: Budget) -> bool:
    """Tell whether the seeds for this budget are taken from the start of those for a larger one."""
    return variant.nested is not False and _could_nest(variant, settings, budget)


def _could_nest(variant: Variant, settings: SettingPairs, budget: Budget) -> bool:
    if not variant.pooled and budget.total is None:  # the first seeds need not fit each community
        return False
    algorithm = variant.built_in
    return algorithm.is_nested(settings_of(settings)) if algorithm else bool(variant.nested)


@cache
def settings_of(pairs: SettingPairs) -> Settings:
    """Turn some of the config's keys into what a solver takes. The others keep their defaults."""
    given: dict = {"ratio" if key == "worst_ratio" else key: value for key, value in pairs}
    return Settings(**given)
