"""Dividing the runs of a cell among jobs, since starting a job takes longer than most runs do.

The division depends on the config and on the network's size, and never on what has been computed.
It cannot change a result, and a job skips whichever of its runs the store already has.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from imcb.study.config.naming import slug
from imcb.study.config.variants import Budget, Variant
from imcb.study.plan.runs import Series, is_nested

JOB_SECONDS = 60  # the estimated work to aim for: far more than a job's start
# Snakemake is slow to plan thousands of jobs. So beyond this many for one kind of work in one cell,
# jobs grow longer instead, up to the second limit.
_MANY_JOBS, _LONGEST_SECONDS = 12, 900


def divided(
    every: Iterable[Series], seconds: Callable[[Series], float]
) -> Iterator[tuple[str, list[Series]]]:
    """Yield each job's label and runs. `seconds` estimates one replicate of a series."""
    kinds = defaultdict(list)
    for series in _nested_joined(every):
        kinds[_kind(series.variant)].append(series)
    for kind, members in kinds.items():
        costs = list(map(seconds, members))
        total = sum(cost * len(s.replicates) for cost, s in zip(costs, members, strict=True))
        count = math.ceil(max(min(total / JOB_SECONDS, _MANY_JOBS), total / _LONGEST_SECONDS))
        parts = _cut(members, costs, total / count)
        for number, part in enumerate(parts, 1):
            yield f"{kind}-{number}of{len(parts)}" if len(parts) > 1 else kind, part


def _kind(variant: Variant) -> str:
    """Name the work that may share a job: built-in algorithms of like needs, or a user's entry."""
    algorithm = variant.built_in
    if algorithm is None:
        return f"own-{slug(variant.method)[-40:]}"
    if "greedy_runs" in algorithm.settings:
        return "simulating"
    return "proving" if algorithm.proves else "quick"


def _nested_joined(every: Iterable[Series]) -> Iterator[Series]:
    """Put together the budgets of runs whose seeds are the first of a larger run's."""
    nested: dict[Series, list[Budget]] = defaultdict(list)
    for series in every:
        if is_nested(series.variant, series.settings, series.budgets[0]):
            nested[replace(series, budgets=())] += series.budgets
        else:
            yield series
    for series, budgets in nested.items():
        yield replace(series, budgets=tuple(budgets))


def _cut(members: list[Series], costs: list[float], share: float) -> list[list[Series]]:
    """Lay all replicates end to end, and give each to the part in which its middle falls."""
    parts: dict[int, list[Series]] = defaultdict(list)
    start = 0.0
    for series, cost in zip(members, costs, strict=True):
        first, count = 0, len(series.replicates)
        while first < count:
            part = int((start + (first + 0.5) * cost) / share)
            stop = max(first + 1, math.ceil(((part + 1) * share - start) / cost - 0.5))
            parts[part].append(series.part(first, stop))
            first = stop
        start += count * cost
    return list(parts.values())
