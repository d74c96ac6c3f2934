"""The opening of the replication: what reproduced, what partly did, and what fails a harder test.

Each sentence is said only if the study shows it, so another grid or seed gets another opening.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from imcb.study.report import matching
from imcb.study.report.analysis import sweeps
from imcb.study.report.claims.verdicts import Claim, Verdict
from imcb.study.report.results import Results
from imcb.support.messages import counted, listing

# What each claim is about, in a few words. The most telling come first.
_TOPICS = {
    "beats": "the method's lead over Greedy",
    "guarantee": "the method's reaching 63% of the optimum on these networks",
    "beats-degree": "its lead over simply seeding the best-connected nodes",
    "balance": "the more even reach that community budgets give",
    "dataset3": "its lead over Greedy on the largest network",
    "tables4and5-community": "the published results under community budgets",
    "gap": "the growth of the lead with the network",
    "small-loss": "the low cost of community budgets",
    "beats-total": "the lead over a Greedy that ignores the communities",
    "communities": "the published communities",
    "table2": "the published sizes of the networks",
    "tables4and5-total": "the published results under one total budget",
}


class Statement(NamedTuple):
    verdict: Verdict  # whose colour it takes
    heading: str
    text: str


def caution(results: Results) -> str:
    """Say what a reader must know before any verdict, if this is not the paper's set-up."""
    others = [dataset.name for dataset in results.datasets if not dataset.paper]
    if len(others) == len(results.datasets):
        return (
            f"These are not the paper's datasets. This study ran on {listing(others)}, so it tests "
            "none of the paper's claims. The same comparisons are shown for what it did run on."
        )
    sentences = []
    if differences := matching.other_settings(results):
        sentences.append(f"These are not the paper's settings: {listing(differences)}.")
    if others:
        sentences.append(f"Not from the paper, and not counted in a verdict: {listing(others)}.")
    return " ".join(sentences)


def count_verdicts(claims: Sequence[Claim]) -> str:
    """Count the badges of a table, as in "18 reproduced and 5 partly"."""
    found = Counter(claim.verdict for claim in claims)
    return listing(f"{found[verdict]} {verdict}" for verdict in Verdict if found[verdict])


def _topics(claims: Sequence[Claim], most: int) -> str:
    """End a sentence by naming all of these claims, or else the most telling."""
    keys = {claim.key.removesuffix(f"-{claim.greedy}") for claim in claims}
    if not (topics := [topic for key, topic in _TOPICS.items() if key in keys][:most]):
        return "."
    return f"{': ' if len(topics) == len(claims) else ', among them '}{listing(topics)}."


def statements(results: Results, claims: Sequence[Claim]) -> list[Statement]:
    """Sum up the claims that the page shows, with the same counts as its badges."""
    as_made, found = [claim for claim in claims if not claim.is_variant], []
    for verdict, heading, text in (
        (Verdict.REPRODUCED, "What reproduced", "held in every case that we ran"),
        (Verdict.PARTLY, "What partly reproduced", "held in some cases and not in others"),
        (Verdict.NOT_REPRODUCED, "What did not reproduce", "held in no case"),
        (Verdict.INCONCLUSIVE, "What these runs leave open", "could not be decided"),
    ):
        if some := [claim for claim in as_made if claim.verdict == verdict]:
            count = f"{len(some)} of the {counted(len(as_made), 'claim')}"
            found.append(Statement(verdict, heading, f"{count} {text}{_topics(some, 3)}"))
    stricter = [c for c in claims if c.greedy == "rr-greedy" and not c.better_rounding]
    if failing := [claim for claim in stricter if claim.verdict == Verdict.NOT_REPRODUCED]:
        text = (
            "The paper's Greedy judges each node by a few simulations, so luck often misleads it. "
            f"We took that luck away, and {len(failing)} of the {counted(len(stricter), 'claim')} "
            f"about Greedy then failed{_topics(failing, 1)} {_more_cascades(results)}"
        )
        found.append(Statement(Verdict.NOT_REPRODUCED, "What fails our stricter test", text))
    return found


def _more_cascades(results: Results) -> str:
    """Say that more simulations alone end the lead, if there was one and they do."""
    swept = sweeps.leads_by_cascades(results).values()
    enough = [min((n for n in s if sweeps.is_caught_up(s[n])), default=0) for s in swept]
    if not swept or 0 in enough or max(enough) == (fewest := min(map(min, swept))):
        return ""
    return (
        f"With {max(enough):,} simulations in place of {fewest:,}, Greedy itself catches up, in "
        f"the {counted(len(swept), 'case')} that we tried."
    )


def seeds_checked(claims: Sequence[Claim]) -> str:
    seeds = listing(map(str, claims[0].other_seeds))
    if not seeds:
        return "No other random seed is on record for this study."
    differing = sum(bool(claim.dissent) for claim in claims)
    outcome = (
        f"{differing} of the {len(claims)} verdicts differed under at least one, as marked above."
        if differing
        else f"All {len(claims)} verdicts were the same under each."
    )
    return f"The study was also run and judged with the random seeds {seeds}. {outcome}"
