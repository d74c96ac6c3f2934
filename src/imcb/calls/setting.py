"""The setting of one call: the network and its communities, the model, and the campaign."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.diffusion.triggering import TriggeringModel, checked_model
from imcb.errors import InputError
from imcb.network.communities import Partition
from imcb.readers.inputs import Inputs, check_communities, log, method_named
from imcb.readers.nodes.campaign import check_rules, read_rules
from imcb.readers.options import Reading
from imcb.results import Community
from imcb.support.checks import PathLike, is_path, whole_number
from imcb.support.messages import listed
from imcb.support.streams import derive_seed
from imcb.support.threads import thread_count

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.scoring import Score

_MAX_RUNS = 10**12


@dataclass
class Setting:
    """Making one only checks the arguments. Files are read when they are first needed."""

    network: Any
    reading: Reading
    communities: Any
    needs_communities: bool
    model: str | TriggeringModel
    rules: Mapping[str, Any]  # eligible, fixed, accept, values and steps
    runs: int | None
    seed: int
    threads: Any

    def __post_init__(self) -> None:
        check_communities(self.communities)
        check_rules(**self.rules)
        self.model, self.threads = checked_model(self.model), thread_count(self.threads)
        self.seed = whole_number("seed", self.seed, 0)
        if self.runs is not None:
            self.runs = whole_number("runs", self.runs, 1, _MAX_RUNS)

    def files(self, *others: object) -> list[PathLike]:
        """What must not be overwritten."""
        groups = None if method_named(self.communities) else self.communities
        lists = self.reading.get("nodes"), self.rules["eligible"], self.rules["fixed"]
        return list(filter(is_path, (self.network, groups, *lists, *others)))

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.network, self.reading)

    @cached_property
    def partition(self) -> Partition:
        return self.inputs.partition(self.communities, self.seed, needed=self.needs_communities)

    @cached_property
    def diffusion(self) -> "Diffusion":
        from imcb.diffusion.campaign import Campaign
        from imcb.diffusion.models import prepare_once

        inputs = self.inputs
        inputs.settings["model"] = self.model if isinstance(self.model, str) else "custom"
        campaign = Campaign(inputs.network.nodes, **read_rules(inputs, **self.rules))
        return prepare_once(inputs.network, self.model).under(campaign)

    def plan(self, seeds: Any) -> np.ndarray:
        """The user's own seeds by number, behind the fixed ones."""
        nodes, campaign = self.inputs.seeds(seeds), self.diffusion.campaign
        nodes = nodes[~np.isin(nodes, campaign.fixed)]
        if campaign.eligible is not None and len(barred := nodes[~campaign.eligible[nodes]]):
            labels = [self.inputs.network.labels[node] for node in barred]
            raise InputError(f"seeds: node {listed(labels)} is not eligible, and not fixed")
        return np.concatenate([campaign.fixed, nodes])

    def score(self, seeds: np.ndarray) -> "Score":
        from imcb.diffusion.scoring import score

        community, stream = self.partition.community, derive_seed(self.seed, "score")
        return score(self.diffusion, seeds, community, self.runs, stream, self.threads)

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
        settings = {**self.inputs.settings, "seed": self.seed}
        return {
            "nodes": network.nodes,
            "arcs": network.arcs,
            "seeds": labels,
            "spread": result.spread,
            "spread_se": result.spread_se,
            "runs": result.runs,
            "coverage_ratio": result.coverage_ratio,
            "min_coverage": result.min_coverage,
            "objective_value": result.value,
            "objective_se": result.value_se,
            "total_value": float(self.diffusion.campaign.worth.sum()),
            "communities": list(map(Community, *columns, seeds_in, allowed)),
            "settings": {key: _plain(value) for key, value in settings.items()},
            "notes": self.inputs.notes,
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
