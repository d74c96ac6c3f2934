"""Every claim of the paper, judged from a study's results."""

from collections import Counter
from dataclasses import replace

from imcb.study.report.claims import on_argument, on_budgets, on_spread, on_steps, on_tables
from imcb.study.report.claims.other_seeds import with_other_seeds
from imcb.study.report.claims.verdicts import Claim, Outcome
from imcb.study.report.results import Results

GREEDIES = ("greedy", "rr-greedy")
# The claims about Greedy whose verdict depends on the seeds of IMCB-Framework.
_ABOUT_IMCB = ("beats", "dataset3", "gap", "balance", "balance-small-beta", "beats-total")
_BASELINES = {"degree": "seeding the best-connected nodes", "random": "seeding at random"}


def judge(results: Results) -> list[Claim]:
    """Judge every claim, in the report's order."""
    claims = [
        on_tables.dataset_sizes(results),
        on_tables.communities(results),
        on_tables.budgets(results),
        on_tables.community_columns(results),
        on_tables.total_columns(results),
        *about_algorithms(results),
        *on_argument.about_argument(results),
    ]
    return with_other_seeds(results, claims)


def about_algorithms(results: Results) -> list[Claim]:
    """Judge the claims that need no published number.

    Each claim about Greedy is judged against both `GREEDIES`. One that compares it with
    IMCB-Framework is then judged against both again, with rounding to the better end.
    """
    claims = [
        on_steps.coarse_steps_hurt(results),
        on_steps.settles(results),
        on_spread.meets_guarantee(results),
        *(_beats_baseline(results, baseline) for baseline in _BASELINES),
    ]
    as_run = _against_both(results)
    better = [
        replace(
            claim,
            key=f"{claim.key}-better",
            needs=f"{claim.needs}, with `pipage` swept to `better`",
            better_rounding=True,
        )
        for claim in _against_both(results.with_better_rounding())
        if claim.key.removesuffix(f"-{claim.greedy}") in _ABOUT_IMCB
    ]
    statements = [claim.statement for claim in as_run]
    return claims + sorted(as_run + better, key=lambda claim: statements.index(claim.statement))


def _against_both(results: Results) -> list[Claim]:
    return [
        replace(claim, key=f"{claim.key}-{greedy}", greedy=greedy)
        for twins in zip(*(_about_greedy(results, greedy) for greedy in GREEDIES), strict=True)
        for claim, greedy in zip(twins, GREEDIES, strict=True)
    ]


def _beats_baseline(results: Results, name: str) -> Claim:
    statement = f"The paper's method spreads further than {_BASELINES[name]}"
    return on_spread.beats(results, f"beats-{name}", statement, "Figures 2 and 3", ("imcb", name))


def _about_greedy(results: Results, greedy: str) -> list[Claim]:
    total, pair, beats = f"{greedy}-total", ("imcb", greedy), on_spread.beats
    wins = "The paper's method spreads further than Greedy"
    pooling = "Greedy spreads further with one total budget than with community budgets"
    return [
        beats(results, "beats", wins, "Figures 2 and 3", pair),
        beats(results, "dataset3", f"{wins} on the largest network", "Figure 4", pair, papers=(3,)),
        on_spread.gap_grows(results, greedy),
        on_budgets.balances(results, total),
        on_budgets.balances_most_when_scarce(results, total),
        on_budgets.starves(results, total),
        on_budgets.costs_little(results, greedy, total),
        beats(results, "pooling", pooling, "Figure 5", (total, greedy), models=("ic",)),
        beats(
            results,
            "beats-total",
            f"{wins}, even if Greedy may ignore the community budgets",
            "Figure 5",
            ("imcb", total),
            models=("ic",),
        ),
    ]


def claim_record(claim: Claim) -> dict[str, object]:
    """Return a row of claims.csv."""
    found = Counter(case.outcome for case in claim.counted)
    return {
        "claim": claim.title,
        "verdict": claim.verdict.value,
        "evidence": claim.evidence,
        "rule": claim.rule,
        "source": claim.source,
        "run_once": " ".join(claim.run_once),
        "id": claim.key,
        **{f"cases_{outcome.name.lower()}": found[outcome] for outcome in Outcome},
        "other_seeds": claim.dissent,
        "about": "argument" if claim.of_argument else "experiments",
        "failed": claim.failed,
    }
