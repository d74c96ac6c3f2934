"""What `select`, `evaluate` and `tradeoff` return. The attributes are the fields of `--json`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any

from imcb.network.communities import Partition
from imcb.output.text import result_text
from imcb.output.tradeoff import tradeoff_text
from imcb.solvers.problem import Certificate


@dataclass(frozen=True)
class Community:
    id: str
    size: int
    coverage: float  # the expected share of its nodes that the seeds reach
    seeds: list[str]
    budget: int | None = None  # None unless it had a budget of its own


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """A seed set, scored on `runs` simulated cascades. Communities come largest first."""

    nodes: int
    arcs: int
    seeds: list[str]
    spread: float  # the expected number of nodes reached, seeds included
    spread_se: float  # its standard error
    runs: int
    coverage_ratio: float  # the mean of the communities' coverage
    min_coverage: float
    objective: str = "spread"  # what `objective_value` and a certificate measure
    objective_value: float | None = None  # nodes, summed value, or a coverage
    objective_se: float | None = None
    total_value: float | None = None  # of all nodes, each counting 1 unless `values` were given
    communities: list[Community]
    settings: dict[str, Any]
    notes: list[str]
    analysis: dict[str, Any] | None = None  # what a `report` shows, if one was asked for
    read: dict[str, Any] | None = None  # the network's `format`, `direction` and `first_edges`
    _labels: Sequence[str] = field(compare=False)
    _partition: Partition = field(compare=False)

    @cached_property
    def membership(self) -> dict[str, str]:
        """Each node's community id. It can be passed on as `communities`."""
        names, numbers = self._partition.names, self._partition.community.tolist()
        return {label: names[number] for label, number in zip(self._labels, numbers, strict=True)}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        shown = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        shown["communities"] = [dict(vars(community)) for community in self.communities]
        if certificate := shown.get("certificate"):
            shown["certificate"] = asdict(certificate)
        return {name: value for name, value in shown.items() if value is not None}

    def __str__(self) -> str:
        return result_text(self.to_dict())

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {len(self.seeds):,} seeds reach {self.spread:,.1f} "
            f"of {self.nodes:,} nodes>"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Selection(Evaluation):
    """Chosen seeds, scored on cascades that had no part in choosing them."""

    algorithm: str
    budget: int  # all budgets together
    certificate: Certificate | None
    fewest_possible: int | None = None  # with `reach`: no smaller set reaches that share


@dataclass(frozen=True, kw_only=True)
class Point:
    """One seed set of a trade-off, scored on fresh cascades."""

    seeds: list[str]
    budgets: dict[str, int]  # its seeds in each community
    spread: float
    spread_se: float
    coverage_ratio: float
    min_coverage: float
    value: float  # the two axes: `spread` and `min_coverage`, unless nodes were given values
    worst: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Tradeoff:
    nodes: int
    arcs: int
    budget: int
    total_value: float
    points: list[Point]  # from the most spread to the most balance
    proportional: Point | None  # the most spread under the paper's budgets
    settings: dict[str, Any]
    notes: list[str]
    read: dict[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return asdict(self)

    def __str__(self) -> str:
        return tradeoff_text(self.to_dict())

    def __repr__(self) -> str:
        return f"<Tradeoff: {len(self.points)} points of {self.budget:,} seeds>"
