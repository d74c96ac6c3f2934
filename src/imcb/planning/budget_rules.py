"""The budgets that a call asks for, and the `Problem` that they pose to a solver."""

from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_beta, budgets_from_mapping
from imcb.options.arguments import Arguments
from imcb.options.goal import BUDGET, COMMUNITY_LIMITS, REACH, ROUNDING
from imcb.planning.instance import Instance
from imcb.planning.limits import asked_limits, has_limits
from imcb.readers.nodes.budget_files import read_budgets
from imcb.solvers.problem import Problem
from imcb.solvers.registry import find_algorithm
from imcb.solvers.settings import Settings
from imcb.support.checks import is_path
from imcb.support.messages import counted, listed, shown
from imcb.support.option import flag_of
from imcb.support.streams import derive_seed

# Budgets from β get a note once they add up to this many times β's share of the nodes.
_SWOLLEN = 1.5
_NO_GROUP = -1  # In `Problem.groups`, a node that counts for no community's coverage.


def check_one_budget(arguments: Arguments) -> None:
    """Refuse a call with no budget or with several, or with an option that it would not use."""
    given = list(arguments.given((*BUDGET, REACH)))
    if given == ["budgets", "total"]:
        given = ["total"]  # The budgets are then its limits.
    if (limits := arguments.given(COMMUNITY_LIMITS)) and "total" not in given:
        raise InputError(f"{flag_of(next(iter(limits)))} is a limit on a total, so give --total")
    if len(given) != 1:
        surplus = f", not {' and '.join(given)}" if given else ""
        raise InputError(f"give one of beta, budgets and total{surplus}")
    if arguments.given([ROUNDING]) and given != ["beta"]:
        raise InputError(f"rounding applies to beta, not to {given[0]}")


def needs_communities(arguments: Arguments) -> bool:
    """Tell whether each community is to have a budget or limits of its own."""
    return _has_community_budgets(arguments) or has_limits(arguments)


def _has_community_budgets(arguments: Arguments) -> bool:
    return arguments["total"] is None and arguments.get("reach") is None


def pose_problem(instance: Instance, algorithm: str, settings: Settings) -> Problem:
    """Return the problem that this algorithm is to solve."""
    budgets, community = _budgets(instance), instance.partition.community
    if find_algorithm(algorithm).pooled and _has_community_budgets(instance.arguments):
        budgets = budgets.sum(keepdims=True)
        instance.note(
            f"{algorithm} spends the budgets' sum, {budgets[0]:,}, anywhere in the network"
        )
    if len(budgets) == 1:
        community = np.zeros_like(community)
    diffusion, stream = instance.maximised(instance.diffusion), derive_seed(instance.seed, "solve")
    problem = Problem(diffusion, community, budgets, settings, stream, instance.threads)
    groups = instance.partition.community
    groups = np.where(instance.set_aside[groups], _NO_GROUP, groups).astype(np.int32)
    problem = replace(problem, groups=groups, limits=asked_limits(instance))
    if instance.arguments.get("reach") is None:
        _check_against_campaign(instance, problem)
    return problem


def _budgets(instance: Instance) -> np.ndarray:
    """Return a budget for each community, or a single one for the whole network."""
    arguments, nodes = instance.arguments, instance.network.nodes
    if arguments.get("reach") is not None:
        return np.array([nodes])
    if (total := arguments["total"]) is not None:
        if total > nodes:
            raise InputError(f"total is {total:,}, but there are only {nodes:,} nodes")
        return np.array([total], dtype=np.int64)
    if arguments["beta"] is not None:
        return _from_beta(instance, arguments["beta"], arguments["rounding"])
    if not is_path(budgets := arguments["budgets"]):
        return budgets_from_mapping(instance.partition, budgets, "budgets")
    return instance.inputs.read(read_budgets, budgets, instance.partition)


def _from_beta(instance: Instance, beta: float, rounding: str) -> np.ndarray:
    instance.record["rounding"] = rounding
    budgets = budgets_from_beta(instance.partition.sizes, beta, rounding)
    share = budgets.sum() / instance.network.nodes
    # Many tiny communities, such as isolated nodes, can take most of the seeds unnoticed.
    if share > _SWOLLEN * float(beta) and len(budgets) > 1:
        instance.note(
            f"each of the {len(budgets):,} communities gets at least one seed, so the budgets "
            f"add up to {budgets.sum():,}, or {share:.1%} of the nodes"
        )
    return budgets


def _check_against_campaign(instance: Instance, problem: Problem) -> None:
    """Refuse budgets or limits that the fixed or eligible nodes rule out, and note empty places."""
    limits, fixed, total = problem.community_limits(), problem.campaign.fixed, problem.budgets.sum()
    (least, most), names = limits.under(problem.campaign), instance.partition.names
    for c in np.flatnonzero(least > most):
        community = f"community {shown(names[c])}"
        if least[c] > limits.most[c]:
            own = instance.labels(fixed[limits.community[fixed] == c])
            cap = f"{community} may get at most" if len(most) > 1 else "the total budget is"
            raise InputError(
                f"--fixed: {counted(len(own), 'fixed seed')} ({listed(own)}), "
                f"but {cap} {limits.most[c]:,}"
            )
        raise InputError(
            f"{community} must get at least {counted(least[c], 'seed')}, "
            f"but has {counted(most[c], 'eligible node')}"
        )
    if least.sum() > total:
        raise InputError(
            f"the fixed seeds and the communities' minimums take {least.sum():,} seeds, "
            f"but total is {total:,}"
        )
    if most.sum() < total:
        short = listed([names[c] for c in np.flatnonzero(most < limits.most)])
        where = f"; community {short} has fewer eligible nodes than it may get" * (len(most) > 1)
        instance.note(f"the eligible nodes fill only {most.sum():,} of the {total:,} places{where}")
