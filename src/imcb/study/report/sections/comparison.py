"""The opening sentences of a comparison: who is best, by how much, at what cost, what failed."""

import math
from collections import Counter

from imcb.study.report.claims.margins import SPREAD
from imcb.study.report.results.estimates import RISK
from imcb.study.report.ranking.differences import difference, fewest_networks
from imcb.study.report.ranking.standings import Ranking, Standing, Standings
from imcb.study.report.results import Results, algorithm_title, model_title
from imcb.support.messages import counted, listing

_MOST_NAMES = 4  # in one sentence
# How the reference stands to some algorithms, by their outcome against it.
_STANDS = {
    "worse": "ahead of {}",
    "negligible": "level with {}",
    "better": "behind {}",
    "unclear": "not told apart from {}",
}


def duration(seconds: float) -> str:
    """Write a time with two or three digits.

    >>> duration(0.00421), duration(0.25), duration(1234.5)
    ('4.2 ms', '0.25 s', '1,234 s')
    """
    return f"{_rounded(1000 * seconds)} ms" if seconds < 0.1 else f"{_rounded(seconds)} s"


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _some(texts: list[str]) -> str:
    if len(texts) > _MOST_NAMES:
        return listing([*texts[: _MOST_NAMES - 1], f"{len(texts) - _MOST_NAMES + 1} more"])
    return listing(texts)


def winner(standings: Standings, ranking: Ranking) -> str:
    """Name the first of a ranking. It is called best only if its lead over the next is shown."""
    ranked = [standing for standing in ranking.standings if standing.rank]
    under = f"Under {ranking.title},"
    if not ranked:
        return f"{under} no algorithm was tried on every instance and finished, so none is ranked."
    first, name = ranked[0], algorithm_title(ranked[0].algorithm)
    reach = (
        f"It reaches {first.share:.1f}% of the {_basis(ranking)}, averaged over "
        f"{counted(first.instances, 'instance')}"
    )
    if ranking.proved == len(ranking.instances) and not first.failures:
        left = math.ceil(10 * max(0, 100 - first.share)) / 10
        reach += f", so at most {left}% of that bound is left to gain"
    if len(ranked) == 1:
        cost = f"A run takes {duration(first.seconds)}."
        return f"{under} only {name} is ranked. {reach}. {cost}"
    second, rival = ranked[1], algorithm_title(ranked[1].algorithm)
    # Any pair could have come out on top, so the risk is shared among them all.
    risk = RISK / math.comb(len(ranked), 2)
    lead = difference(standings.scores, ranking.instances, first.algorithm, second.algorithm, risk)
    verdict = {
        "better": f"{name} is best, with a lead of {lead.text('%')} over {rival}",
        "negligible": f"{name} and {rival} are level at the top, at {lead.text('%')}",
        "unclear": f"{name} ranks first, but its lead of {lead.text('%')} over {rival} is "
        + (
            f"not shown to exceed the margin of {SPREAD}"
            if lead.bounded
            else "not shown without more replicates"
        ),
    }.get(lead.outcome, "")
    if second.failures and not lead.value > 0:
        verdict = f"{name} ranks first only because {rival} failed in some runs"
    verdict = verdict or f"{name} ranks first, though its mean lead is {lead.text('%')}"
    return f"{under} {verdict}. {reach.replace('It', name, 1)}. {_cost(first, second)}"


def _basis(ranking: Ranking) -> str:
    if ranking.proved == len(ranking.instances):
        return "proved bound on the optimum"
    if ranking.proved:
        return f"proved bound ({ranking.proved} instances) or else the best spread found"
    return "best spread found (no bound is proved)"


def _cost(first: Standing, second: Standing) -> str:
    return (
        f"It takes {duration(first.seconds)} a run, against {duration(second.seconds)} for "
        f"{algorithm_title(second.algorithm)}."
    )


def reference_choice(standings: Standings) -> str:
    asked = standings.results.provenance["config"].get("reference")
    name = algorithm_title(standings.reference)
    if not asked:
        return f"The config names no reference, so it is {name}, its first algorithm that ran."
    siblings = [v for v in standings.results.variants.values() if v.method == asked]
    if asked != standings.reference and len(siblings) > 1:
        return f"The reference is {name}, the first of {len(siblings)} variants of {asked}."
    return f"The reference is {name}."


def about_reference(standings: Standings) -> str:
    """Say where the reference stands, and what follows in general if the networks are enough."""
    name, over_networks = algorithm_title(standings.reference), standings.over_networks
    if not over_networks:
        return ""
    if standings.reference not in standings.results.algorithms:
        return f"No run of the reference, {name}, finished, so nothing is compared with it."
    places = [
        f"{standing.rank} of {len(ranking.standings)} under {ranking.title} ({standing.share:.1f}%)"
        for ranking in standings.rankings
        for standing in ranking.standings
        if standing.algorithm == standings.reference and standing.rank
    ]
    sentences = [f"The reference is {name}{', with rank ' * bool(places)}{listing(places)}."]
    needed = fewest_networks(len(over_networks))
    counts = {model: standings.networks(model) for model, _ in over_networks}
    for model, networks in counts.items():
        found = Counter(d.outcome for (of, _), d in over_networks.items() if of == model)
        if networks < needed:
            under = f" under {model_title(model)}" if len(set(counts.values())) > 1 else ""
            sentences.append(
                f"With {counted(networks, 'network')}{under}, nothing general follows about other "
                f"networks: that would take at least {needed}."
            )
        else:
            parts = [text.format(found[key]) for key, text in _STANDS.items() if found[key]]
            sentences.append(
                f"Across {networks} networks under {model_title(model)}, and against "
                f"{counted(found.total(), 'other')}, it is {listing(parts)}."
            )
    return " ".join(dict.fromkeys(sentences))


def failed(results: Results) -> str:
    failures = results.failures
    if failures.empty:
        return "No run failed."
    parts = []
    for name, rows in failures.groupby("algorithm", sort=False):
        every = "all " * (name not in results.algorithms)
        causes = listing(Counter(rows.status))
        parts.append(f"{every}{len(rows):,} of {algorithm_title(name)} ({causes})")
    swept = len(failures) - (results.compared(failures).key == "").sum()
    aside = f" Of these, {swept:,} belong to a sweep and not to the ranking." * bool(swept)
    return f"{counted(len(failures), 'run')} failed: {_some(parts)}.{aside}"


def unranked(standings: Standings) -> str:
    names = [
        algorithm_title(standing.algorithm)
        for ranking in standings.rankings
        for standing in ranking.standings
        if standing.instances and not standing.rank
    ]
    listed = _some(list(dict.fromkeys(names)))
    return f"Not tried on every instance, and so not ranked: {listed}." if names else ""
