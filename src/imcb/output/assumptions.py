"""What the text and the page say about the assumed model, other scenarios and a real outcome."""

import math
from collections.abc import Iterator

from imcb.output import phrases
from imcb.output.phrases import Fields, percent
from imcb.support.messages import counted

POOR_SHARE = 0.8  # Below this, a result points to --robust.
_BORDERLINE = 3  # A p-value within this many of its own standard errors of the level may cross it.

_MODELS = {"ic": "independent cascade", "lt": "linear threshold"}
_PROBABILITIES = {
    "wc": "probabilities of 1/in-degree",
    "trivalency": "probabilities drawn from 0.1, 0.01 and 0.001",
    "column": "the probabilities in your input",
    "counts": "probabilities in proportion to your tie strengths",
    None: "the probabilities stored in the network",
}


def assumed(result: Fields) -> str:
    """Name the model and the probabilities, and say whose choice each was."""
    model, read = result["settings"]["model"], result.get("read") or {}
    weights = read.get("weights")
    model_name = _MODELS.get(model, "custom triggering")
    probabilities = _PROBABILITIES.get(weights) or f"a probability of {weights:g} on every arc"
    if weights not in (None, "column"):
        probabilities += " (your choice)" if read.get("weights_given") else " (our default guess)"
    whose = "our default" if model == "ic" else "your choice"
    return (
        f"the {model_name} model ({whose}), with {probabilities}. "
        "Spread is a figure of that model, not a forecast."
    )


def scenario_range(result: Fields) -> str:
    """Write the lowest and the highest value of the objective over the scenarios."""
    values = [scenario["objective_value"] for scenario in result["scenarios"]]
    return f"{phrases.measure(min(values), result)} to {phrases.measure(max(values), result)}"


def scenario_cells(result: Fields) -> list[list[str]]:
    """Return the table of scenarios, with its heading first."""
    scenarios = result["scenarios"]
    columns = {
        "Scenario": [s["name"] + " (main)" * (at == 0) for at, s in enumerate(scenarios)],
        phrases.aim(result).capitalize(): [
            phrases.measure(s["objective_value"], result) for s in scenarios
        ],
    }
    if "share" in scenarios[0]:
        columns["Share of its best"] = [
            f">= {phrases.proved_percent(s['share'])}" for s in scenarios
        ]
    if "observed" in result:
        fits = [scenario["fit"] for scenario in scenarios]
        columns |= {
            "Correlation": [f"{fit['correlation']:z.2f}" for fit in fits],
            "Gain": [f"{fit['gain']:,.1f}" for fit in fits],
        }
        if not result["observed"].get("withheld"):
            columns["p-value"] = [f"{fit['p_value']:.3f}" for fit in fits]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def poor_scenario(result: Fields) -> str | None:
    """Warn if little could be proved of the seeds under some further scenario."""
    further = [s for s in result.get("scenarios", [])[1:] if s.get("share", 1) < POOR_SHARE]
    if not further or result["settings"].get("robust"):
        return None
    worst = min(further, key=lambda scenario: scenario["share"])
    settings = result["settings"]
    blocked = result["objective"] == "worst" or settings.get("floor") or "reach" in settings
    return (
        f'These seeds may be poor if the assumption is wrong: under "{worst["name"]}", only '
        f"{phrases.proved_percent(worst['share'])} of the best possible could be proved. --robust "
        "chooses seeds that are good under all the scenarios"
        f"{', for the spread or the mean coverage within a budget' if blocked else ''}."
    )


def pilot_findings(result: Fields) -> Iterator[str]:
    """Say, in a few sentences, which scenario explains the outcome, if any does."""
    observed, scenarios = result["observed"], result["scenarios"]
    yield (
        f"Of {counted(observed['nodes'], 'node')} that were not seeds and have a known outcome, "
        f"{observed['adopted']:,} adopted ({percent(observed['adopted'] / observed['nodes'])})."
    )
    if reason := observed.get("withheld"):
        yield f"There is no verdict: {reason}."
        yield (
            "For a pilot that can be tested, draw the seeds at random from a list several times as "
            "long, and give that list as --eligible."
        )
        return
    where = "the same communities" if result["communities"][1:] else "the whole network"
    if observed.get("crowded"):
        where = "the neighbourhoods in which these seeds are crowded"
    level = observed["level"]
    test = (
        f"better than equally central seeds placed at random in {where}, and better than degree "
        f"alone (at the {phrases.exact_percent(level)} level, allowing for "
        f"{counted(len(scenarios), 'scenario')})"
    )
    if observed["best"] is None:
        yield f"No scenario is shown to explain who adopted {test}."
        yield "That does not show that nothing spread."
    else:
        name, fit = (scenarios[observed["best"]][key] for key in ("name", "fit"))
        ends = [percent(fitted(fit, fit["groups"][end]["chance"])) for end in (0, -1)]
        yield f'The scenario "{name}" explains best who adopted. It does {test}.'
        yield (
            f"By its fit, adoption rises from {ends[0]} in the group that is least likely to be "
            f"reached to {ends[1]} in the group that is most likely."
        )
    lowest = min(scenario["fit"]["p_value"] for scenario in scenarios)
    if abs(lowest - level) <= _BORDERLINE * math.sqrt(level / observed["placements"]):
        yield "The evidence is borderline, so another --seed may give the other answer."
    yield "Any fit is an association, not an effect of the seeds, unless the seeds were randomised."


def fitted(fit: Fields, chance: float) -> float:
    """Return the fitted share that adopts among nodes with this chance of being reached."""
    return fit["without_contact"] + (fit["with_contact"] - fit["without_contact"]) * chance
