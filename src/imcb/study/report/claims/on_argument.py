"""The four steps of the paper's argument, judged from the experiments in argument.csv.

The paper argues that Greedy can get only half of the optimum, that continuous greedy does better
but costs too much by simulation, that θ RR sets make it affordable, and that its rounding is simple
under community budgets. Its own experiments test none of this; `imcb.study.argument` has ours.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from imcb.study.argument.rows import Row
from imcb.study.report.claims.margins import SPREAD, all_of, below, decided
from imcb.study.report.claims.on_spread import GUARANTEE
from imcb.study.report.claims.scope import all_series
from imcb.study.report.claims.verdicts import Case, Claim, Outcome, Verdict
from imcb.study.report.results import Curve, Dataset, Results, model_title, published
from imcb.study.report.results.estimates import RISK, Estimate, Sample, jointly
from imcb.support.messages import listing, span

FILE = "argument.csv"
TIGHT = 0.8  # a trap is a case if its rival reaches this share of what its bait does
NEAR_HALF = 52  # percent of the optimum
SMALL_PART = 10  # percent of the work
_NEEDS = "the whole default grid, with which the study runs its experiments on the argument"


def about_argument(results: Results) -> list[Claim]:
    rules = (worst_case, sampling_saves, simplified_rounding, sample_size)
    return [replace(rule(results), of_argument=True) for rule in rules]


def _rows(results: Results, claim: str) -> pd.DataFrame:
    if not (results.folder / FILE).is_file():
        return pd.DataFrame(columns=Row._fields)
    rows = results.read(FILE)
    return rows[rows.claim == claim]


def _values(rows: pd.DataFrame, measure: str, algorithm: str = "") -> np.ndarray:
    return rows.value[(rows.measure == measure) & (rows.algorithm == algorithm)].to_numpy(float)


def _mean(values: np.ndarray) -> Estimate:
    return Estimate.of(Sample("imcb", (), values, 0))


def _dataset(results: Results, name: object) -> Dataset:
    """Find a dataset of the study, or describe an input that was built for one experiment."""
    built = Dataset(str(name), str(name), None, 0, 0, 0, 0, "", "", "", "", "")
    return next((dataset for dataset in results.datasets if dataset.name == name), built)


def _case(dataset: Dataset, label: str, outcome: Outcome, numbers: dict[str, str]) -> Case:
    return Case(dataset, label, outcome, numbers, by_design=True)


def trap_shares(results: Results) -> tuple[Curve, dict[float, Curve]]:
    """Return the shares of the optimum by tightness: Greedy's, and IMCB-Framework's by Δt."""
    greedy, framework = {}, {}
    for _, rows in _rows(results, "worst-case").groupby("tightness"):
        tightness = float(rows.tightness.iloc[0])
        greedy[tightness] = _mean(_values(rows, "share", "greedy"))
        framework[tightness] = {
            dt: _mean(_values(rows[rows.dt == dt], "share", "imcb"))
            for dt in rows.dt.dropna().unique().tolist()
        }
    return greedy, framework


def trap_frame(results: Results) -> pd.DataFrame:
    """Give the shares of the optimum as a data frame, by `tightness` in percent and by `dt`.

    Greedy takes no steps, so its share is repeated for each Δt.
    """
    greedy, framework = trap_shares(results)
    rows = [
        (name, round(100 * tightness, 6), dt, share.value, share.low, share.high)
        for tightness, by_dt in framework.items()
        for dt in sorted(by_dt, reverse=True)
        for name, share in (("imcb", by_dt[dt]), ("greedy", greedy[tightness]))
    ]
    return pd.DataFrame(rows, columns=["algorithm", "tightness", "dt", "mean", "low", "high"])


def swept_trap(framework: dict[float, Curve]) -> float:
    """Return the tightness of the dataset greedy-trap itself, on which every Δt ran."""
    return max(framework, key=lambda tightness: len(framework[tightness]))


def worst_case(results: Results) -> Claim:
    greedy, framework = trap_shares(results)
    shares = {
        (tightness, dt): framework[tightness][dt]
        for tightness, dt in product(greedy, published.STEPS)
        if tightness >= TIGHT and dt in framework[tightness]
    }
    cases, trap = [], _dataset(results, "greedy-trap")
    for (tightness, dt), share in zip(shares, jointly(shares.values()), strict=True):
        limit = NEAR_HALF if tightness == max(greedy) else GUARANTEE
        stays_above = decided(share.low > GUARANTEE, share.high <= GUARANTEE)
        outcome = all_of([below(greedy[tightness], limit), stays_above])
        numbers = {
            "IMCB-Framework": share.text(unit="%"),
            "Greedy": f"{greedy[tightness].value:.1f}%",
        }
        cases.append(_case(trap, f"tightness {tightness:.0%}, Δt = {dt:g}", outcome, numbers))
    notes = ["We built these networks for the purpose."] if cases else []
    if one_step := [by_dt[1].value for by_dt in framework.values() if 1 in by_dt]:
        notes.append(f"At Δt = 1, which the paper did not run, the method gets {span(one_step)}.")
    return Claim(
        "worst-case",
        "Greedy can fall to half of the best possible spread, where the method stays above 63%",
        "Section 4.2",
        "We built networks on which Greedy picks a node that reaches slightly more people than the "
        "one that it should pick. The tightness of such a trap is the reach of the skipped node "
        "divided by that of the picked one. Every tie passes the message on, so Greedy has no "
        f"noise and the optimum is known. A trap of tightness {TIGHT:.0%} or more holds, at a Δt "
        f"of the paper, if Greedy's share of the optimum is below {GUARANTEE:.1f}% and the "
        "interval of IMCB-Framework's mean share is above that. In the tightest trap, Greedy's "
        f"share must be below {NEAR_HALF}%.",
        _NEEDS,
        cases,
        notes,
    )


def advantage(results: Results) -> str:
    """Say where IMCB-Framework beats a greedy without noise, and whether real networks show it."""
    if worst_case(results).verdict != Verdict.REPRODUCED:
        return ""
    greedy, framework = trap_shares(results)
    trap, (_, dt) = swept_trap(framework), published.PARAMETERS["dt"]
    text = (
        "The method does beat a noise-free greedy on a network that we built for the purpose. "
        f"There Greedy reaches {greedy[trap].value:.0f}% of the best possible spread, and "
        f"IMCB-Framework {framework[trap][dt].value:.0f}%."
    )
    leads = [
        (series.dataset.title, lead)
        for study in (results, results.with_better_rounding())
        for series in all_series(study, papers=(1, 2, 3))
        if series.dataset.paper
        for lead in jointly(series.leads("imcb", "rr-greedy").values())
    ]
    if ahead := [title for title, lead in leads if lead.low > SPREAD.size and not lead.run_once]:
        return f"{text} It also does so at some β on {listing(dict.fromkeys(ahead))}."
    return f"{text} We found no such case on a real network." if leads else text


def _cells(results: Results, claim: str) -> Iterator[tuple[Dataset, str, pd.DataFrame]]:
    """Yield each dataset, a label that also names the model, and their rows."""
    for (name, model), rows in _rows(results, claim).groupby(["dataset", "model"], sort=False):
        dataset = _dataset(results, name)
        yield dataset, ", ".join(filter(None, [dataset.title, model_title(str(model))])), rows


def sampling_saves(results: Results) -> Claim:
    cases = []
    for dataset, label, rows in _cells(results, "sampling-saves"):
        # The two runs of a replicate are scored on the same sets, so they are compared in pairs.
        spread, work = (
            _mean(100 * _values(rows, measure, "imcb") / _values(rows, measure, "imcb-simulated"))
            for measure in ("fractional", "work")
        )
        lead = spread.scaled(1, -100)
        outcome = all_of([below(lead.scaled(-1), SPREAD.size), below(work, SMALL_PART)])
        numbers = {"share of the work": work.text(unit="%"), "lead": SPREAD.text(lead)}
        numbers["λ"] = f"{_values(rows, 'gradient samples').item():g}"
        cases.append(_case(dataset, label, outcome, numbers))
    caveat = (
        "Any lead comes from the noise of the cascades, which a larger λ would reduce at yet more "
        "work. Our simulator visits a node for 64 cascades at once, so time differs less than work."
    )
    return Claim(
        "sampling-saves",
        "Reusing one random sample does as well as simulating at every step, with far less work",
        "Section 4.3",
        "The paper's method on RR sets (its S-Discretized-CG) is set against the same method on "
        "simulated cascades (its Discretized-CG). Both take the same steps and the same number λ "
        "of samples for each step, and are scored before rounding, on fresh RR sets. Work is the "
        "number of nodes visited. A case holds if the intervals show the first to be at most "
        f"{SPREAD} behind, with less than {SMALL_PART}% of the work.",
        _NEEDS,
        cases,
        [caveat] if cases else [],
    )


def simplified_rounding(results: Results) -> Claim:
    cases = []
    for dataset, label, rows in _cells(results, "simplified-rounding"):
        points, pairs, true_steps = (
            _values(rows, measure).item() for measure in ("points", "pairs", "true steps")
        )
        (kept, work), (general_kept, general_work) = (
            [_values(rows, measure, name).item() for measure in ("points kept", "work")]
            for name in ("simplified", "general")
        )
        holds = kept == general_kept == points and true_steps == pairs and work < general_work
        numbers = {
            "points kept by 3 and 4": f"{kept:,.0f} of {points:,.0f}",
            "by 6 and 7": f"{general_kept:,.0f}",
            "true steps": f"{true_steps:,.0f} of {pairs:,.0f}",
            "sets examined": f"{work:.1f} against {general_work:.1f}",
        }
        cases.append(_case(dataset, label, decided(holds, not holds), numbers))
    caveat = (
        "Our Algorithm 6 tries every set. The polynomial methods that the paper cites would "
        "examine far fewer on a large network, where Algorithm 4 still needs only two."
    )
    return Claim(
        "simplified-rounding",
        "The paper's quick rounding makes each node a seed with just the chance that it should",
        "Section 5",
        "The paper simplifies a general way of rounding (its Algorithms 6 and 7) to a quick one "
        "for community budgets (3 and 4). We try both on tiny problems, where “1 of 2” is a "
        "community of two nodes with a budget of one. A point gives each node its fraction, and we "
        "round every point that the method could reach, through every outcome of its coin tosses. "
        "A point is kept if each node becomes a seed with a chance equal to its fraction, and "
        "every budget is filled. A case holds if both ways keep every point, if each quick step "
        "(the paper's Theorem 4) is as long as the general way finds, and if the quick way "
        "examines fewer sets of nodes on average.",
        _NEEDS,
        cases,
        [caveat] if cases else [],
    )


def sample_size(results: Results) -> Claim:
    allowed = 1 / published.PARAMETERS["failure_odds"][1]
    cases, to_spare = [], []
    for dataset, label, rows in _cells(results, "sample-size"):
        errors = abs(_values(rows, "error"))  # as multiples of ε
        misses, hits = int((errors >= 1).sum()), int((errors < 1).sum())
        # Clopper and Pearson's interval.
        low = betaincinv(misses, hits + 1, RISK / 2) if misses else 0
        high = betaincinv(misses + 1, hits, 1 - RISK / 2) if hits else 1
        numbers = {
            "errors of ε or more": f"{misses} of {len(errors)} [{low:.1%}, {high:.1%}]",
            "largest error": f"{errors.max():.2f} ε",
            "nodes reached": f"{_values(rows, 'reached').item():.0%}",
        }
        cases.append(_case(dataset, label, decided(high <= allowed, low > allowed), numbers))
        to_spare.append(np.quantile(errors, 1 - allowed) ** -2)
    notes = []
    if cases and min(to_spare) > 1:
        notes.append(
            f"Errors grow as one over the root of the sample, so θ is {span(to_spare, '.0f', '')} "
            "times what these seeds need. The lemma is about seeds fixed beforehand, and does not "
            "cover those chosen on the same sets."
        )
    return Claim(
        "sample-size",
        "The paper's sample is large enough to estimate a spread as precisely as it promises",
        "Lemma 3",
        "The paper draws a number θ of RR sets. It promises that their estimate of a spread errs "
        "by a chosen amount ε, or more, in at most 1 case of N. We fix seeds that reach about "
        "half of the network, where the estimate varies most, and estimate their spread from many "
        "samples of θ sets. Forward cascades give the true value. A case holds if the share of "
        f"errors of ε or more has an interval below 1/N, which is {allowed:.0%}.",
        _NEEDS,
        cases,
        notes,
    )
