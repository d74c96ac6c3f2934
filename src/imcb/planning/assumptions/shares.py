"""Prove what share of each scenario's own optimum given seeds reach."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imcb.planning.assumptions.reporting import are_asked
from imcb.planning.assumptions.scenarios import Modelled
from imcb.planning.instance import Instance
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.registry import Goal, solve
from imcb.support.streams import derive_seed

_UNASKED_RATIO = 0.93  # A page's own scenarios get a coarser proof.


def prove_shares(
    instance: Instance, scenarios: Sequence[Modelled], problem: Problem, solution: Solution
) -> Sequence[float] | None:
    """Return a lower bound on the share for each scenario, the main one first.

    The main one is the solution's own certificate, if it has one. All the others hold together, at
    the problem's confidence. Under a floor they compare with the optimum that ignores it, which is
    no lower than the one that keeps it.
    """
    if instance.arguments["robust"]:
        return solution.shares  # type: ignore[attr-defined]
    if not are_asked(instance):
        # Shares of the lowest coverage take two balanced searches each, which nobody gets unasked.
        if not scenarios or instance.objective == "worst":
            return None
        problem = replace(problem, settings=replace(problem.settings, ratio=_UNASKED_RATIO))
    from imcb.solvers.balance.robust import proved_shares

    instance.record["confidence"] = float(problem.settings.confidence)
    if instance.arguments["reach"] is not None:
        problem = replace(problem, budgets=np.array([len(solution.seeds)]))
    known = [] if solution.certificate is None else [solution.certificate.ratio]
    stream = derive_seed(instance.seed, "shares")
    problems = [
        replace(problem, diffusion=instance.maximised(scenario.diffusion), seed=stream)
        for scenario in scenarios[len(known) :]
    ]
    if instance.objective == "worst":
        return known + [_share_of_lowest(each, solution.seeds, len(problems)) for each in problems]
    return known + list(proved_shares(problems, solution.seeds) if problems else ())


def _share_of_lowest(problem: Problem, seeds: np.ndarray, scenarios: int) -> float:
    """Bound the seeds' lowest coverage from below and the best possible one from above.

    The lower bound comes from a search in which only the seeds are eligible. Whichever of them it
    picks, all of them together cover no less.
    """
    settings, searches = problem.settings, 2 * scenarios
    settings = replace(
        settings,
        confidence=1 - (1 - settings.confidence) / searches,
        max_seconds=settings.max_seconds and settings.max_seconds / searches,
    )
    anyone = replace(problem, settings=settings)
    only_seeds = replace(problem.campaign, eligible=np.isin(np.arange(problem.graph.nodes), seeds))
    ours, best = (
        solve("certified", each, Goal(worst=True)).certificate
        for each in (replace(anyone, diffusion=problem.diffusion.under(only_seeds)), anyone)
    )
    assert ours is not None and best is not None
    return min(ours.lower / best.upper, 1) if best.upper else 1
