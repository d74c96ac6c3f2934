"""The sentences of a comparison: who is best, by how much, at what cost, and what failed."""

from collections import Counter, defaultdict

import pandas as pd

from imcb.solvers.registry import ALGORITHMS
from imcb.study.config.privacy import shareable
from imcb.study.report.analysis.leads import TOO_FEW, fewest_networks
from imcb.study.report.analysis.ranking import Ranking, Standings
from imcb.study.report.results import Results, model_title
from imcb.study.report.results.estimates import NEGLIGIBLE
from imcb.study.report.tables.comparison import reading
from imcb.support.messages import counted, listing, shortened, span

_MOST_NAMES = 4  # in one sentence
_MOST_NETWORKS = 13
# A method that goes wrong in one run of five gets through so many unharmed in under 5% of studies.
_TELLING_RUNS = 14
# How the reference stands to some algorithms, by their outcome against it.
_STANDS = {
    "worse": "ahead of {}",
    "negligible": "level with {}",
    "better": "behind {}",
    "unclear": "not told apart from {}",
    TOO_FEW: "compared on too few networks with {}",
}


def _some(texts: list[str], most: int = _MOST_NAMES) -> str:
    if len(texts) > most:
        return listing([*texts[: most - 1], f"{len(texts) - most + 1} more"])
    return listing(texts)


def scope(standings: Standings) -> str:
    """Name the networks, how each was read, and the budgets."""
    results, readings = standings.results, defaultdict(list)
    for row in results.read("datasets.csv").to_dict("records"):
        readings[row.get("network", row["dataset"])].append(reading(row["direction"]))
    networks = [f"{name} ({listing(dict.fromkeys(ways))})" for name, ways in readings.items()]
    seeds = results.runs.budget.astype(int)
    budgets = f", with {span(seeds, ',', '')} seed{'s' * (max(seeds) > 1)}" if len(seeds) else ""
    return (
        f"This study ran {counted(len(results.variants), 'algorithm')} on "
        f"{_some(networks, _MOST_NETWORKS)}{budgets}."
    )


def winner(standings: Standings, ranking: Ranking) -> str:
    """Name the first of a ranking. It is called best only if it is shown to beat every rival."""
    ranked, title = [s for s in ranking.standings if s.rank], standings.results.title
    under = f"Under {ranking.title},"
    if not ranked:
        return f"{under} no algorithm was tried on every instance and finished, so none is ranked."
    first, name = ranked[0], title(ranked[0].algorithm)
    reach = f"It reaches {first.share:.1f}% of the {_basis(ranking)}"
    if ranking.proved == len(ranking.instances) and not first.failures:
        reach += ", so at most the remainder is left to gain"
    if len(ranked) == 1:
        return f"{under} only {name} is ranked. {reach}."
    leads = {
        s.algorithm: standings.lead(ranking.model, first.algorithm, s.algorithm) for s in ranked[1:]
    }
    second, lead = title(ranked[1].algorithm), leads[ranked[1].algorithm]
    margin = f"Its lead over {second}, the next, is {lead.text()} points"
    if ranked[1].failures:
        margin += f", with the failed runs of {second} counted as no spread"
    if not (open_to := [rival for rival in leads if leads[rival].outcome != "better"]):
        best = f"{under} {name} is best on the networks of this study. {reach}. {margin}."
        return best + _too_few_runs(standings.results, first.algorithm)
    more = " That takes more replicates." * any(not leads[rival].bounded for rival in open_to)
    return (
        f"{under} {name} ranks first, but is not shown to beat {_some(list(map(title, open_to)))} "
        f"by more than {NEGLIGIBLE} points.{more} {name}{reach.removeprefix('It')}. {margin}."
    )


def _too_few_runs(results: Results, algorithm: str) -> str:
    """Say what no interval can show: that a user's method may just have been lucky so far."""
    runs = int((results.runs.algorithm == algorithm).sum())
    if runs >= _TELLING_RUNS or results.variants[algorithm].use in ALGORITHMS:
        return ""
    return (
        f" This rests on only {counted(runs, 'run')} of it, which a method that goes wrong one "
        "time in five could pass by luck. More replicates would rule that out."
    )


def place_of_reference(standings: Standings, ranking: Ranking) -> str:
    """Say where the reference stands, which is most often the user's own method."""
    ranked = [standing for standing in ranking.standings if standing.rank]
    for one in ranked[1:]:
        if one.algorithm == standings.reference:
            name = standings.results.title(one.algorithm)
            return (
                f" The reference, {name}, ranks {one.rank} of {len(ranked)} with {one.share:.1f}%."
            )
    return ""


def _basis(ranking: Ranking) -> str:
    if ranking.proved == len(ranking.instances):
        return "proved bound on the optimum"
    if ranking.proved:
        return f"proved bound ({ranking.proved} instances) or else the best spread found"
    return "best spread found (no bound is proved)"


def reference_choice(standings: Standings) -> str:
    asked = standings.results.provenance["config"].get("reference")
    name = standings.results.title(standings.reference)
    if not asked:
        return f"The config names no reference, so it is {name}, its first algorithm that ran."
    siblings = [v for v in standings.results.variants.values() if v.method == asked]
    if asked != standings.reference and len(siblings) > 1:
        return f"The reference is {name}, the first of {len(siblings)} variants of {asked}."
    return f"The reference is {name}."


def in_general(standings: Standings) -> str:
    """Say what follows for other networks, if the study has enough."""
    name, sentences = standings.results.title(standings.reference), []
    if standings.reference not in standings.results.algorithms:
        return f"No run of the reference, {name}, finished."
    counts = {model: len(standings.scores.by_network(c)) for model, c in standings.cells.items()}
    needed = fewest_networks(standings.risk_across_networks)
    for model, networks in counts.items():
        found = Counter(d.outcome for (m, _), d in standings.across_networks.items() if m == model)
        if found.keys() == {TOO_FEW}:
            under = f" under {model_title(model)}" if len(set(counts.values())) > 1 else ""
            sentences.append(
                f"With {counted(networks, 'network')}{under}, nothing general follows about other "
                f"networks: that would take at least {needed}."
            )
        elif found:
            parts = [text.format(found[key]) for key, text in _STANDS.items() if found[key]]
            sentences.append(
                f"Across {networks} networks under {model_title(model)}, the reference {name} is "
                f"{listing(parts)} of its {counted(found.total(), 'rival')}."
            )
    return " ".join(dict.fromkeys(sentences))


def failed(results: Results) -> str:
    failures, parts = results.failures, []
    for name, rows in failures.groupby("algorithm", sort=False):
        every = "all " * (name not in results.algorithms)
        parts.append(
            f"{every}{len(rows):,} of {results.title(name)} ({listing(Counter(rows.status))})"
        )
    swept = len(failures) - (results.compared(failures).key == "").sum()
    aside = f" Of these, {swept:,} belong to a sweep and not to the ranking." * bool(swept)
    return f"{counted(len(failures), 'run')} failed: {_some(parts)}.{aside}" if parts else ""


def too_few_seeds(results: Results) -> str:
    runs = results.runs[results.runs.chosen < results.runs.budget]
    parts = []
    for name, rows in runs.groupby("algorithm", sort=False):
        worst = rows.loc[(rows.chosen / rows.budget).idxmin()]
        fewest = f"as few as {worst.chosen} of {worst.budget}"
        parts.append(f"{results.title(name)} in {counted(len(rows), 'run')} ({fewest})")
    return f"Some runs chose fewer seeds than they were allowed: {_some(parts)}." if parts else ""


def unranked(standings: Standings) -> str:
    names = [
        standings.results.title(standing.algorithm)
        for ranking in standings.rankings
        for standing in ranking.standings
        if standing.instances and not standing.rank
    ]
    listed = _some(list(dict.fromkeys(names)))
    return f"Not tried on every instance, and so not ranked: {listed}." if names else ""


def about_times(standings: Standings) -> str:
    """Say what limits the comparison of times, if anything does."""
    if (machines := standings.costs.machines) > 1:
        return (
            f"The times come from {machines} kinds of machine, so they are neither shown nor "
            "ranked. They are in timings.csv."
        )
    if standings.results.provenance["shared_cores"]:
        return (
            "The runs shared the cores with other jobs, so small differences in time mean little."
        )
    return ""


def with_start(results: Results, rows: pd.DataFrame) -> str:
    """Name the programs among these rows whose time is that of their whole process."""
    names = list(map(results.title, rows.algorithm[rows.whole_process.astype(bool)].unique()))
    return f"The times of {_some(names)} include starting and loading." if names else ""


def causes(results: Results) -> list[tuple[str, str, list[str]]]:
    """Count the failed runs by algorithm and status, with their datasets and commonest reasons."""
    found = []
    for (name, status), rows in results.failures.groupby(["algorithm", "status"], sort=False):
        heading = f"{results.title(name)}: {status} in {counted(len(rows), 'run')}"
        reasons = shareable(list(rows.reason.value_counts().index[:_MOST_NAMES]))
        where = _some(list(rows.dataset.unique()))
        found.append((heading, where, [shortened(reason, 300) for reason in reasons]))
    return found
