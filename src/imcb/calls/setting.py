"""The setting of one call: the network and its communities, the model, and the campaign."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.diffusion.triggering import TriggeringModel, checked_model
from imcb.errors import InputError
from imcb.network.communities import Partition
from imcb.readers.campaign import Rules, check_rules, read_rules
from imcb.readers.inputs import Inputs, check_communities, log, method_named
from imcb.readers.options import Reading
from imcb.results import Community
from imcb.support.checks import PathLike, is_path, refusal, whole_number
from imcb.support.messages import listed, listing
from imcb.support.streams import derive_seed
from imcb.support.threads import thread_count

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.scoring import Score

OBJECTIVES = ("spread", "mean", "worst")
_MAX_RUNS = 10**12


@dataclass
class Setting:
    """Making one only checks the arguments. Files are read when they are first needed."""

    network: Any
    reading: Reading
    communities: Any
    needs_communities: bool
    model: str | TriggeringModel
    rules: Rules
    runs: int | None
    seed: int
    threads: Any
    objective: str = "spread"

    def __post_init__(self) -> None:
        check_communities(self.communities)
        check_rules(*self.rules)
        if not isinstance(self.objective, str) or self.objective not in OBJECTIVES:
            raise refusal("objective", listing(OBJECTIVES, "or"), self.objective)
        self.model, self.threads = checked_model(self.model), thread_count(self.threads)
        self.seed = whole_number("seed", self.seed, 0)
        if self.runs is not None:
            self.runs = whole_number("runs", self.runs, 1, _MAX_RUNS)

    def files(self, *others: object) -> list[PathLike]:
        """What must not be overwritten."""
        groups = None if method_named(self.communities) else self.communities
        lists = self.reading.get("nodes"), self.rules.eligible, self.rules.fixed
        return list(filter(is_path, (self.network, groups, *lists, *others)))

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.network, self.reading)

    @cached_property
    def partition(self) -> Partition:
        needed = self.needs_communities or self.objective != "spread"
        return self.inputs.partition(self.communities, self.seed, needed=needed)

    @cached_property
    def diffusion(self) -> "Diffusion":
        from imcb.diffusion.campaign import Campaign
        from imcb.diffusion.models import prepare_once

        inputs = self.inputs
        inputs.settings["model"] = self.model if isinstance(self.model, str) else "custom"
        campaign = Campaign(inputs.network.nodes, **read_rules(inputs, *self.rules))
        return prepare_once(inputs.network, self.model).under(campaign)

    @cached_property
    def group_worth(self) -> np.ndarray:
        """Each community's summed value, or NaN if it has none."""
        sums = np.bincount(self.partition.community, self.diffusion.campaign.worth)
        if worthless := [self.partition.names[c] for c in np.flatnonzero(sums == 0)]:
            self.inputs.note(f"community {listed(worthless)} has no value, so balance ignores it")
        return np.where(sums > 0, sums, np.nan)

    def coverages(self, scored: "Score") -> np.ndarray:
        """The share of each community's value that is reached."""
        reached = scored.chances * self.diffusion.campaign.worth
        return np.bincount(self.partition.community, reached) / self.group_worth

    def averaging(self, groups: np.ndarray) -> "Diffusion":
        """The model with values under which spread is the mean coverage of the masked groups."""
        campaign, groups = self.diffusion.campaign, groups & (self.group_worth > 0)
        scale = np.where(groups, 1 / (self.group_worth * groups.sum()), 0)
        values = campaign.worth * scale[self.partition.community]
        return self.diffusion.under(replace(campaign, values=values))

    def plan(self, seeds: Any) -> np.ndarray:
        """The user's own seeds by number, behind the fixed ones."""
        nodes, campaign = self.inputs.seeds(seeds), self.diffusion.campaign
        nodes = nodes[~np.isin(nodes, campaign.fixed)]
        if campaign.eligible is not None and len(barred := nodes[~campaign.eligible[nodes]]):
            labels = [self.inputs.network.labels[node] for node in barred]
            raise InputError(f"seeds: node {listed(labels)} is not eligible, and not fixed")
        return np.concatenate([campaign.fixed, nodes])

    def score(self, seeds: np.ndarray, diffusion: "Diffusion | None" = None) -> "Score":
        from imcb.diffusion.scoring import score

        community, stream = self.partition.community, derive_seed(self.seed, "score")
        return score(diffusion or self.diffusion, seeds, community, self.runs, stream, self.threads)

    def _objective(self, seeds: np.ndarray, scored: "Score") -> tuple[float, float]:
        """The estimate, and its standard error."""
        if self.objective == "spread":
            return scored.value, scored.value_se
        coverages = self.coverages(scored)
        groups = np.isfinite(coverages)
        if self.objective == "worst":
            groups = np.arange(len(groups)) == np.nanargmin(coverages)
        return float(coverages[groups].mean()), self.score(seeds, self.averaging(groups)).value_se

    def context(self) -> dict[str, Any]:
        """The fields that every kind of result has."""
        inputs = self.inputs
        settings = {**inputs.settings, "seed": self.seed}
        return {
            "nodes": inputs.network.nodes,
            "arcs": inputs.network.arcs,
            "total_value": float(self.diffusion.campaign.worth.sum()),
            "settings": {key: _plain(value) for key, value in settings.items()},
            "notes": inputs.notes,
            "read": dict(inputs.network.read) or None,
        }

    def fields(
        self, seeds: np.ndarray, result: "Score", budgets: np.ndarray | None
    ) -> dict[str, Any]:
        """Those of an Evaluation."""
        network, partition = self.inputs.network, self.partition
        labels = [network.labels[node] for node in seeds.tolist()]
        seeds_in: list[list[str]] = [[] for _ in partition.names]
        for label, community in zip(labels, partition.community[seeds].tolist(), strict=True):
            seeds_in[community].append(label)
        allowed = [None] * len(seeds_in) if budgets is None else budgets.tolist()
        columns = partition.names, partition.sizes.tolist(), result.coverage.tolist()
        value, error = self._objective(seeds, result)
        return {
            **self.context(),
            "seeds": labels,
            "spread": result.spread,
            "spread_se": result.spread_se,
            "runs": result.runs,
            "coverage_ratio": result.coverage_ratio,
            "min_coverage": result.min_coverage,
            "objective": self.objective,
            "objective_value": value,
            "objective_se": error,
            "communities": list(map(Community, *columns, seeds_in, allowed)),
            "_labels": network.labels,
            "_partition": partition,
        }


def announcing_compilation() -> AbstractContextManager[object]:
    from imcb import compiling

    # As a warning it shows even where logging is not set up, and explains a long first call.
    return compiling.announcing_compilation(log.warning)


def _plain(value: object) -> object:
    """A value that JSON can hold, as it cannot hold NumPy's numbers."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)
