"""The work of `evaluate`: score the seeds that the user brings."""

import numpy as np

from imcb.errors import InputError
from imcb.options.arguments import Arguments
from imcb.output.destinations import Files
from imcb.planning.assumptions.reporting import scenario_fields, scenarios_of
from imcb.planning.instance import Instance, announcing_compilation
from imcb.planning.measuring import evaluation_fields
from imcb.readers.outcomes import read_outcomes
from imcb.results import Evaluation
from imcb.support.messages import shown


def evaluate(arguments: Arguments) -> Evaluation:
    """Score the seeds, and write the page if one was asked for."""
    instance = Instance(arguments, arguments["objective"] or "spread")
    files = Files(None, arguments["report"], arguments.input_files())
    with announcing_compilation():
        with instance.reading():
            seeds = instance.read_seeds(arguments["seeds"], "seeds")
            outcome, scenarios = _outcome(instance, seeds), scenarios_of(instance)
        evaluation = Evaluation(
            **evaluation_fields(instance, seeds),
            **scenario_fields(instance, scenarios, seeds, outcome=outcome),
        )
    files.write_plan(evaluation, instance.handout("evaluate"))
    return evaluation


def _outcome(instance: Instance, seeds: np.ndarray) -> np.ndarray | None:
    """Return 1 or 0 for who adopted. It is NaN where that is unknown, and for the seeds."""
    if (attribute := instance.arguments["observed"]) is None:
        return None
    outcome = read_outcomes(instance.inputs, attribute)
    outcome[seeds] = np.nan
    if not np.isfinite(outcome).any():
        raise InputError(f"--observed: {shown(attribute)} is blank for every node but the seeds")
    return outcome
