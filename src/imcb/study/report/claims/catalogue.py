"""Every claim of the paper, judged from a study's results."""

from dataclasses import replace
from pathlib import Path

from imcb.study.report import published
from imcb.study.report.claims import on_algorithms as algorithms
from imcb.study.report.claims import on_tables as tables
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.results import Results, algorithm_title
from imcb.support.files import PathLike
from imcb.support.safe_csv import write_rows

GREEDIES = ("greedy", "rr-greedy")


def judge(results: Results) -> list[Claim]:
    """The claims in the report's order. Each one about Greedy comes twice, once per `GREEDIES`."""
    claims = [
        tables.dataset_sizes(results),
        tables.communities(results),
        tables.budgets(results),
        *(tables.coverage_columns(results, column) for column in published.COLUMNS),
        algorithms.coarse_steps_hurt(results),
        algorithms.settles(results),
        algorithms.meets_guarantee(results),
        *(_beats_baseline(results, baseline) for baseline in ("degree", "random")),
    ]
    for twins in zip(*(_about_greedy(results, greedy) for greedy in GREEDIES), strict=True):
        for claim, greedy in zip(twins, GREEDIES, strict=True):
            claims.append(replace(claim, key=f"{claim.key}-{greedy}", greedy=greedy))
    return claims


def _beats_baseline(results: Results, name: str) -> Claim:
    statement = f"IMCB-Framework beats {algorithm_title(name)}"
    return algorithms.beats(results, f"beats-{name}", statement, "Figures 2 and 3", ("imcb", name))


def _about_greedy(results: Results, greedy: str) -> list[Claim]:
    total, pair, beats = f"{greedy}-total", ("imcb", greedy), algorithms.beats
    wins = "IMCB-Framework beats Greedy"
    pooling = "Greedy spreads further with a total budget"
    return [
        beats(results, "beats", wins, "Figures 2 and 3", pair),
        beats(results, "dataset3", f"{wins} on Dataset-3", "Figure 4", pair, papers=(3,)),
        algorithms.gap_grows(results, greedy),
        algorithms.balances(results, total),
        algorithms.balances_most_when_scarce(results, total),
        beats(results, "pooling", pooling, "Figure 5", (total, greedy), models=("ic",)),
        beats(
            results,
            "beats-total",
            f"{wins} with a total budget",
            "Figure 5",
            ("imcb", total),
            models=("ic",),
        ),
    ]


def write_claims(folder: PathLike) -> None:
    """Write claims.csv into a study's results folder."""
    rows = [
        (c.title, c.verdict.value, c.evidence, c.rule, c.source, " ".join(c.run_once), c.key)
        for c in judge(Results(folder))
    ]
    header = ("claim", "verdict", "evidence", "rule", "source", "run_once", "id")
    write_rows(Path(folder) / "claims.csv", header, rows)
