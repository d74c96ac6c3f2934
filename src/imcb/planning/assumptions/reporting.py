"""Score seeds under each scenario, and decide which scenarios a page shows without being asked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from imcb.options.assumptions import USUAL
from imcb.planning.assumptions.scenarios import Modelled, prepare_scenarios
from imcb.planning.instance import Instance
from imcb.planning.objective import estimate_objective
from imcb.results import Scenario

# A page takes on the usual scenarios only where they cost no more than the rest of it, and then
# with fewer cascades and a coarser proof. The limit is a size and not a time, so that a page is the
# same on every machine.
_UNASKED_ARCS = 200_000
_UNASKED_RUNS = 1_000


def scenarios_of(instance: Instance) -> list[Modelled]:
    """Return the scenarios that the call asks for, or else the usual ones for a cheap page."""
    arguments = instance.arguments
    is_cheap = instance.network.arcs <= _UNASKED_ARCS and arguments["model"] in ("ic", "lt")
    if are_asked(instance) or (is_cheap and arguments["report"] is not None):
        return prepare_scenarios(instance, arguments["scenarios"] or [USUAL])
    return []


def are_asked(instance: Instance) -> bool:
    """Tell whether the call names scenarios, or has an option that implies the usual ones."""
    options = map(instance.arguments.get, ("scenarios", "robust"))
    return any(options) or instance.arguments.get("observed") is not None


def scenario_fields(
    instance: Instance,
    scenarios: Sequence[Modelled],
    seeds: np.ndarray,
    *,
    shares: Sequence[float] | None = None,
    outcome: np.ndarray | None = None,
) -> dict[str, Any]:
    """Return the fields `scenarios` and `observed` of a result."""
    if not scenarios:
        return {}
    main = instance.simulation()
    fewer = min(instance.arguments["runs"] or _UNASKED_RUNS, _UNASKED_RUNS)
    further = main if are_asked(instance) else instance.simulation(fewer)
    estimates = [
        estimate_objective(instance, scenario.diffusion, seeds, further if at else main)
        for at, scenario in enumerate(scenarios)
    ]
    observed, fits = None, None
    if outcome is not None:
        from imcb.planning.assumptions.pilot import check_pilot

        scores = [scored for scored, _ in estimates]
        observed, fits = check_pilot(instance, scenarios, scores, seeds, outcome)
    results = [
        Scenario(
            **scenario.assumption.settings(),
            spread=scored.spread,
            spread_se=scored.spread_se,
            objective_value=objective.value,
            objective_se=objective.se,
            share=None if shares is None else float(shares[at]),
            fit=None if fits is None else fits[at],
        )
        for at, (scenario, (scored, objective)) in enumerate(zip(scenarios, estimates, strict=True))
    ]
    return {"scenarios": results, "observed": observed}
