"""The work of `select`: pose the problem, run the algorithm, and score its seeds."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from imcb.errors import InputError
from imcb.options.arguments import Arguments
from imcb.options.campaign import WHAT_FOLLOWS
from imcb.options.solver import TUNING
from imcb.output.destinations import Files
from imcb.output.phrases import exact_percent, shortfall
from imcb.planning.assumptions.reporting import scenario_fields, scenarios_of
from imcb.planning.assumptions.shares import prove_shares
from imcb.planning.budget_rules import check_one_budget, needs_communities, pose_problem
from imcb.planning.instance import Instance, announcing_compilation
from imcb.planning.measuring import evaluation_fields
from imcb.readers.inputs import log
from imcb.results import Selection
from imcb.solvers.problem import Names
from imcb.solvers.registry import Goal, find_algorithm, solve
from imcb.solvers.settings import Settings
from imcb.support.messages import listing
from imcb.support.option import flag_of

if TYPE_CHECKING:
    from imcb.solvers.balance.objectives import BalancedSolution


def select(arguments: Arguments) -> Selection:
    """Choose seeds, score them, and write the files that were asked for."""
    check_one_budget(arguments)
    algorithm, objective = arguments["algorithm"], _objective(arguments)
    instance = Instance(arguments, objective, needs_communities=needs_communities(arguments))
    goal = _goal(arguments, objective)
    settings = Settings(**arguments.given(TUNING))
    files = Files(arguments["output"], arguments["report"], arguments.input_files())

    with announcing_compilation():
        with instance.reading():
            problem = pose_problem(instance, algorithm, settings)
            scenarios = scenarios_of(instance)
        _record_what_the_algorithm_uses(instance, algorithm)
        if arguments["robust"]:
            models = tuple(instance.maximised(scenario.diffusion) for scenario in scenarios)
            goal = replace(goal, scenarios=models)
        names = Names(instance.network.labels, instance.partition.names)
        solution = solve(algorithm, problem, goal, names)
        if goal.reach is None and goal.floor:
            _check_floor(solution, goal.floor)  # type: ignore[arg-type]
        shares = prove_shares(instance, scenarios, problem, solution)
        further = scenario_fields(instance, scenarios, solution.seeds, shares=shares)
        judged = list(zip(scenarios, further["scenarios"], strict=True)) if goal.scenarios else []
        posed = problem if goal.reach is None else None
        selection = Selection(
            **evaluation_fields(instance, solution.seeds, posed, judged),
            **further,
            algorithm=algorithm,
            budget=int(problem.budgets.sum()) if goal.reach is None else len(solution.seeds),
            certificate=solution.certificate,
            fewest_possible=solution.fewest_possible,
        )
    if why := shortfall(selection.to_dict().get("certificate")):
        log.warning("%s", why)
    files.write_plan(selection, instance.handout("select"))
    return selection


def _objective(arguments: Arguments) -> str:
    asked = arguments["objective"]
    if arguments["algorithm"] != "certified-worst":
        return asked or "spread"
    if asked not in (None, "worst"):
        raise InputError(f"algorithm certified-worst cannot take --objective {asked}")
    return "worst"


def _goal(arguments: Arguments, objective: str) -> Goal:
    """Return what the solver is to aim at, or refuse an algorithm that cannot aim at it."""
    name, reach, floor = arguments["algorithm"], arguments["reach"], arguments["floor"]
    asked = {"--reach": reach, "--floor": floor, "--objective worst": objective == "worst"}
    flags = [flag for flag, given in asked.items() if given]
    if arguments["robust"]:
        if flags:
            raise InputError(f"--robust cannot be combined with {listing(flags, 'or')}")
        flags.append("--robust")
    if flags and not find_algorithm(name).proves:
        raise InputError(f"algorithm {name} cannot take {listing(flags, 'or')}; only certified can")
    return Goal(objective == "worst", float(floor or 0), None if reach is None else float(reach))


def _record_what_the_algorithm_uses(instance: Instance, name: str) -> None:
    """Keep only the settings that the algorithm reads in the record, and note any others."""
    algorithm, arguments = find_algorithm(name), instance.arguments
    used = {*algorithm.settings, *(["epsilon"] if algorithm.rr_sets else [])}
    if arguments["scenarios"]:
        used.update(find_algorithm("certified").settings)  # It proves the scenarios' shares.
    given, is_users_own = arguments.given(TUNING), ":" in name
    for option in TUNING:
        # A user's own algorithm may read any setting, so only those given to it are worth a record.
        if option.name not in used or (is_users_own and option.name not in given):
            instance.record.pop(option.name, None)
    if unused := [flag_of(key) for key in given if key not in used]:
        instance.note(f"algorithm {name} does not use {' or '.join(unused)}")

    unseen = [flag_of(key) for key in arguments.given(WHAT_FOLLOWS)]
    if instance.objective != "spread":
        unseen.append("--objective")
    if unseen and not (algorithm.settings or algorithm.rr_sets):
        instance.note(
            f"{name} chooses without looking at cascades; its score honours {listing(unseen)}"
        )


def _check_floor(solution: "BalancedSolution", floor: float) -> None:
    """Refuse a floor that was not met."""
    proof = solution.certificate
    assert proof is not None
    if not solution.floor_met:
        hurried = ", before the time limit ran out" * (proof.stop == "time")
        verdict = f"was not found, nor ruled out{hurried}"
        if proof.upper < floor:
            verdict = "is proved impossible"
        low, high = np.floor(1000 * proof.lower) / 1000, np.ceil(1000 * proof.upper) / 1000
        raise InputError(
            f"floor {floor:g} {verdict}: the best floor found is {low:g}, and no seeds exceed "
            f"{high:g} ({exact_percent(proof.confidence)} confidence); "
            "--objective worst gives those seeds"
        )
