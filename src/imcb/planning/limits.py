"""The fewest and the most seeds that a call allows in each community, under its total."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import by_community
from imcb.options.arguments import Arguments
from imcb.options.goal import COMMUNITY_LIMITS
from imcb.planning.instance import Instance
from imcb.readers.nodes.budget_files import read_limits
from imcb.solvers.problem import Limits
from imcb.support.checks import is_path, refusal, whole_number
from imcb.support.messages import counted, listed, shown


def has_limits(arguments: Arguments) -> bool:
    """Tell whether the call has a total with limits for each community."""
    given = arguments.given(COMMUNITY_LIMITS) or arguments["budgets"] is not None
    return bool(given) and arguments["total"] is not None


def asked_limits(instance: Instance) -> Limits | None:
    """Return the call's limits, or refuse them with the sum or the community at fault.

    A community's own entry in `budgets` comes before `at_least` and `at_most`.
    """
    arguments, partition = instance.arguments, instance.partition
    if not has_limits(arguments):
        return None
    own, total = _own_limits(instance), arguments["total"]
    usual = {"min": arguments["at_least"] or 0, "max": arguments["at_most"]}
    least, most = [], []
    for name, size in zip(partition.names, partition.sizes.tolist(), strict=True):
        low, high = (usual | own.get(name, {})).values()
        must = f"community {shown(name)} must get at least {counted(low, 'seed')}"
        if high is not None and low > high:
            raise InputError(f"{must}, but at most {high:,}")
        if low > size:
            raise InputError(f"{must}, but has only {counted(size, 'node')}")
        least.append(low)
        most.append(size if high is None else min(high, size))
    if untied := int(np.dot(least, instance.untied)):
        instance.note(
            f"the minimums spend {counted(untied, 'seed')} on nodes with no tie, which detection "
            "made communities of one; give your own --communities to avoid that"
        )
    whose = f"of the {len(least):,} communities" if least[1:] else "of the only community"
    if sum(least) > total:
        raise InputError(f"the minimums {whose} add up to {sum(least):,}, but total is {total:,}")
    if sum(most) < total:
        raise InputError(f"the maximums {whose} add up to {sum(most):,}, but total is {total:,}")
    return Limits(partition.community, np.array(least, np.int64), np.array(most, np.int64))


def _own_limits(instance: Instance) -> dict[str, dict[str, int]]:
    """Return the `min` and `max` that `budgets` gives, by community."""
    budgets, partition = instance.arguments["budgets"], instance.partition
    if budgets is None:
        return {}
    if is_path(budgets):
        own = instance.inputs.read(read_limits, budgets, partition)
    else:
        entries = by_community(partition, budgets, "budgets")
        own = {name: _checked_entry(name, entry) for name, entry in entries.items()}
    unlisted = [name for name in partition.names if name not in own]
    if unlisted and not instance.arguments.given(COMMUNITY_LIMITS):
        instance.note(f"community {listed(unlisted)} is not in the budgets, so it has no limits")
    return own


def _checked_entry(name: str, entry: Any) -> dict[str, int]:
    whose = f"community {shown(name)}"
    if isinstance(entry, list | tuple) and len(entry) == 2:
        entry = {"min": entry[0], "max": entry[1]}
    if not isinstance(entry, Mapping) or entry.keys() - {"min", "max"}:
        raise refusal(f"with both budgets and total, the entry of {whose}", "(min, max)", entry)
    return {
        end: whole_number(f"the {end} of {whose}", count, 0)
        for end, count in entry.items()
        if count is not None
    }
