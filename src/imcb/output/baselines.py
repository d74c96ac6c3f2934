"""What the text and the page say about simple rules and the user's own lists of seeds."""

import math
from collections.abc import Iterator

from imcb.output import phrases
from imcb.output.phrases import ROUNDING_ERROR, Fields, percent
from imcb.support.messages import counted

# A rule that these seeds beat by no more than this share is called about as good.
SLIGHT_GAIN = 0.03
_ERRORS_TO_CALL_A_DIFFERENCE = 2


def own_estimate(result: Fields) -> Fields:
    """Return the `value` and `se` of the result's own seeds, in the unit of its baselines."""
    return next(p for p in result["analysis"]["curve"] if p["seeds"] == len(result["seeds"]))


def ranked(result: Fields) -> list[Fields]:
    """Return the baselines, the best first."""
    return sorted(result["analysis"]["baselines"].values(), key=lambda baseline: -baseline["value"])


def findings(result: Fields) -> Iterator[str]:
    """Set the seeds against the best simple rule and the user's lists, the strongest fair first."""
    ours, searched, baselines = own_estimate(result), phrases.as_searched(result), ranked(result)
    best_rule = next(baseline for baseline in baselines if "fits" not in baseline)
    named = [baseline for baseline in baselines if baseline is best_rule or "fits" in baseline]
    ignored = ", but ignores the floor" * bool(result["settings"].get("floor"))
    for theirs in sorted(named, key=lambda baseline: bool(_unfair(ours, baseline))):
        figure = f"a {phrases.aim(searched)} of {phrases.measure(theirs['value'], searched)}"
        if theirs is best_rule:
            opening = f'The best simple rule is "{theirs["name"]}". It gets {figure}'
        else:
            seeds = counted(theirs["seeds"], "seed")
            opening = f'Your own "{theirs["name"]}" gets {figure} with {seeds}'
        if why := _unfair(ours, theirs):
            yield f"{opening}{ignored}. {why}, so it is no fair comparison."
        else:
            yield f"{opening}{ignored}. {_verdict(ours, theirs)}"


def _unfair(ours: Fields, theirs: Fields) -> str | None:
    """Say why a list cannot be compared with the seeds. A shorter one that wins anyway can."""
    surplus = theirs.get("seeds", ours["seeds"]) - ours["seeds"]
    if surplus > 0 or (surplus < 0 and theirs["value"] < ours["value"]):
        return f"That is {'more' if surplus > 0 else 'fewer'} than the plan's {ours['seeds']:,}"
    return None if theirs.get("fits", True) else "It breaks the budgets or limits"


def _verdict(ours: Fields, theirs: Fields) -> str:
    """Compare two estimates in words. A difference that their errors could explain is none."""
    gain = ours["value"] - theirs["value"]
    noise = _ERRORS_TO_CALL_A_DIFFERENCE * math.hypot(ours["se"], theirs["se"])
    if abs(gain) <= noise + ROUNDING_ERROR * ours["value"]:
        if noise > SLIGHT_GAIN * ours["value"]:
            return "The sampling error is too large to say whether these seeds do better."
        return "It is about as good as these seeds."
    if gain > theirs["value"]:  # A percentage of next to nothing would mean nothing.
        return "These seeds get over twice as much."
    share = percent(abs(gain) / theirs["value"])
    if gain < 0:
        return f"It does better: these seeds get {share} less."
    if gain <= SLIGHT_GAIN * theirs["value"]:
        return f"It is about as good: these seeds get only {share} more."
    return f"These seeds get {share} more."
