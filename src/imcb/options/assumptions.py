"""The options that try other models and probabilities, and check them against a real outcome."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from imcb.errors import InputError
from imcb.options.campaign import CAMPAIGN
from imcb.options.reading import READING
from imcb.options.simulation import MODEL
from imcb.support.checks import is_collection, refusal
from imcb.support.messages import did_you_mean, listing, shown
from imcb.support.option import SWITCH, Kind, Option, number, text

USUAL = "usual"
_KEYS = {
    **{
        o.name: o.kind
        for o in (MODEL, *READING, *CAMPAIGN)
        if o.name in ("model", "weights", "steps")
    },
    "scale": number("a number above 0", lambda factor: factor > 0),
}


def scenario_text(changes: Mapping[str, Any]) -> str:
    """Write a scenario as it would be typed, for a message about it."""
    return shown(",".join(f"{key}={value}".removesuffix(".0") for key, value in changes.items()))


def _checked_scenarios(name: str, given: Any) -> list[str | dict[str, Any]]:
    """Return a list in which each item is `USUAL`, or the keys that a scenario changes."""
    items = [given] if isinstance(given, str | Mapping) else given
    if not is_collection(items):
        raise refusal(name, "a list of scenarios", given)
    return [_checked_scenario(item) for item in items]


def _checked_scenario(given: Any) -> str | dict[str, Any]:
    if isinstance(given, str) and given.strip().lower() == USUAL:
        return USUAL
    if not isinstance(given, str | Mapping) or not given:
        raise refusal("a scenario", f"{USUAL!r}, or keys with values such as model=lt", given)
    try:
        changes = _parsed(given) if isinstance(given, str) else given
        return {key: _checked_value(key, value) for key, value in changes.items()}
    except InputError as error:
        name = shown(given) if isinstance(given, str) else scenario_text(given)
        raise InputError(f"scenario {name}: {error}") from None


def _parsed(typed: str) -> dict[str, str]:
    changes: dict[str, str] = {}
    for part in typed.split(","):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise InputError(
                f"{shown(part)} is not KEY=VALUE; commas separate the keys, so write decimals "
                f"with a point, and give {USUAL} in a --scenario of its own"
            )
        if key.lower() in changes:
            raise InputError(f"{key} is given twice; repeat --scenario for another scenario")
        changes[key.lower()] = value
    return changes


def _checked_value(key: Any, value: Any) -> Any:
    if key not in _KEYS:
        advice = did_you_mean(key, _KEYS) or f"; the keys are {listing(_KEYS)}"
        raise InputError(f"there is no key {key!r}{advice}")
    if key == "steps" and str(value).lower() == "none":
        return None  # This lifts the limit of the main assumption.
    with suppress(ValueError):  # The check below says what the value should have been.
        value = _KEYS[key].parse(value) if isinstance(value, str) else value
    return _KEYS[key].check(key, value)


SCENARIOS = Option(
    "scenarios",
    "KEY=VALUE,...",
    Kind('"usual", mapping or list of those', _checked_scenarios),
    "Also score the seeds under another assumption. Its keys are model, weights, steps and scale, "
    "a factor on every probability; the rest is as in the main assumption. The word usual stands "
    "for the field's usual settings, and for half and double your own probabilities.",
    repeats=True,
    recorded=False,  # A result has a field of this name.
    singular="scenario",
)
ROBUST = Option(
    "robust",
    "",
    SWITCH,
    "Choose the seeds whose lowest share of a scenario's own optimum is highest. Alone, it takes "
    "the usual scenarios.",
    default=False,
)
OBSERVED = Option(
    "observed",
    "ATTR",
    text("an attribute's name, or a condition on one"),
    "Who really adopted after these seeds: an attribute that says yes or no, or a condition such "
    "as 'loans>0'. A blank means not observed. Each scenario is tested on how well it explains "
    "the outcome. Alone, it takes the usual scenarios.",
)
