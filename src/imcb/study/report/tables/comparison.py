"""The tables of a comparison: as records for a program, and laid out for a reader."""

import math
from collections import Counter
from collections.abc import Sequence

from imcb.study.report.claims.margins import SPREAD
from imcb.study.report.results.estimates import RISK
from imcb.study.report.ranking.differences import OUTCOMES, Difference, difference
from imcb.study.report.ranking.standings import Ranking, Standing, Standings
from imcb.study.report.ranking.summary import duration
from imcb.study.report.results import AXES, algorithm_title, model_title
from imcb.study.report.tables.blocks import Block, Cell, Table

_MARKS = dict(zip(OUTCOMES, "↑↓≈?", strict=True))
_FAILED = "† Some runs failed, and the number is of those that finished."
_OTHER_BUDGETS = "‡ One of the two has a total budget, where the other has community budgets."


def comparison_tables(standings: Standings) -> dict[str, Table]:
    makers = (ranking, shares, comparisons, differences, costs)
    return {table.name: table for table in (make(standings) for make in makers)}


def _known(value: float, digits: int) -> float | None:
    return round(value, digits) + 0.0 if math.isfinite(value) else None


def _notes(blocks: Sequence[Block], *always: str) -> list[str]:
    """Explain those marks that occur."""
    text = "".join(cell.text for block in blocks for row in block.rows for cell in row)
    return [*always, *(note for note in (_FAILED, _OTHER_BUDGETS) if note[0] in text)]


def _block(
    title: str, headings: list[str], rows: list[list[Cell]], most: int | None = None
) -> Block:
    return Block(title, [("", len(headings))], headings, rows, most=most)


def _share_cell(standing: Standing, best: bool) -> Cell:
    if not standing.instances:
        return Cell("failed")
    return Cell(f"{standing.share:.1f}{'†' * bool(standing.failures)}", best=best)


def _ranking_title(found: Ranking) -> str:
    return f"Under {found.title}, in percent of the {found.basis}"


def ranking(standings: Standings) -> Table:
    records, blocks = [], []
    for found in standings.rankings:
        rows, any_failed = [], any(standing.failures for standing in found.standings)
        for s in found.standings:
            share, counted = (_known(x / 100, 6) for x in (s.share, s.share_with_failures))
            known = (found.model, s.algorithm, share, s.rank, s.instances, s.failures)
            records.append((*known, counted, found.basis, found.pooled))
            row = [Cell(algorithm_title(s.algorithm), best=s.rank == 1), Cell(str(s.rank or "–"))]
            row += [_share_cell(s, s.rank == 1), Cell(f"{s.instances:,}")]
            rows.append(
                row + [Cell(f"{s.failures:,}"), Cell(f"{s.share_with_failures:.1f}")] * any_failed
            )
        headings = ["algorithm", "rank", "share", "instances"]
        headings += ["failed runs", "share with failures as 0"] * any_failed
        blocks.append(_block(_ranking_title(found), headings, rows))
    caption = (
        "Mean spread as a share, averaged over instances, with the first in bold. A failed run "
        "counts as no spread in the rank. Close shares may be in either order by chance."
    )
    header = ("model", "algorithm", "share", "rank", "instances", "failures")
    further = ("share_with_failures", "share_of", "pooled")
    return Table(
        "ranking", "The ranking", caption, blocks, _notes(blocks), header + further, records
    )


def shares(standings: Standings) -> Table:
    """Tabulate the share on each dataset. The CSV file has each instance, with its intervals."""
    scores, blocks = standings.scores, []
    cells = scores.cells()
    for found in standings.rankings:
        names = [standing.algorithm for standing in found.standings]
        datasets = list(dict.fromkeys(instance.dataset for instance in found.instances))
        rows = [[Cell(algorithm_title(name))] for name in names]
        for dataset in datasets:
            here = cells[dataset, found.model]
            tried = {name: [i for i in here if name in scores.on[i]] for name in names}
            column = {name: standings.standing(name, tried[name]) for name in names if tried[name]}
            top = max(round(standing.share_with_failures, 1) for standing in column.values())
            for row, s in zip(rows, map(column.get, names), strict=True):
                row.append(
                    _share_cell(s, round(s.share_with_failures, 1) == top) if s else Cell("–")
                )
        blocks.append(_block(_ranking_title(found), ["algorithm", *datasets], rows, most=5))
    caption = "Averaged over budgets, with the highest in bold."
    return Table(
        "shares", "Each dataset's shares", caption, blocks, _notes(blocks), *_instances(standings)
    )


def _instances(standings: Standings) -> tuple[list[str], list[list[object]]]:
    scores, reference, records = standings.scores, standings.reference, []
    risk = RISK / max(1, sum(len(tried.keys() - {reference}) for tried in scores.on.values()))
    for instance, tried in scores.on.items():
        budgets = [f"{instance.budget:.12g}" if axis == instance.axis else None for axis in AXES]
        for name in filter(tried.__contains__, standings.results.variants):
            score, bound = tried[name], scores.bound(instance, name)
            record: list[object] = [instance.dataset, instance.model, *budgets, name]
            record += [score.runs, score.failures, score.spread and round(score.spread.value, 4)]
            record += [round(bound.spread, 4), bound.proved]
            lead = difference(scores, [instance], name, reference, risk)
            records.append(record + ([None] * 4 if name == reference else _numbers(lead)))
    header = ["dataset", "model", *AXES, "algorithm", "runs", "failures", "spread", "bound"]
    return [*header, "proved", "difference", "low", "high", "outcome"], records


def _numbers(found: Difference) -> list[object]:
    return [*(_known(x, 4) for x in (found.value, found.low, found.high)), found.outcome]


def _comparison_rows(standings: Standings) -> tuple[list[str], list[list[object]]]:
    together = {("", *key): found for key, found in standings.over_networks.items()}
    records = [
        [*key, standings.reference, *_numbers(d), d.instances, d.failures, d.other_budgets]
        for key, d in (together | standings.by_dataset).items()
    ]
    header = ["dataset", "model", "algorithm", "reference", "difference", "low", "high", "outcome"]
    return [*header, "instances", "failures", "other_budgets"], records


def _difference_text(found: Difference) -> str:
    if found.failures and not found.instances:
        return "failed"
    return found.text() + "†" * bool(found.failures) + "‡" * found.other_budgets


def _rivals(standings: Standings) -> dict[str, list[str]]:
    """List the algorithms that are compared under each model, in the order of its rankings."""
    rivals: dict[str, list[str]] = {}
    for found in standings.rankings:
        for standing in found.standings:
            if standing.algorithm != standings.reference:
                rivals.setdefault(found.model, []).append(standing.algorithm)
    return rivals


def comparisons(standings: Standings) -> Table:
    counts = Counter((*key[1:], found.outcome) for key, found in standings.by_dataset.items())
    groups = [("", 1), ("all networks", 2), ("datasets", len(OUTCOMES))]
    blocks = []
    for model, names in _rivals(standings).items():
        rows = []
        for name in names:
            found = standings.over_networks[model, name]
            texts = [algorithm_title(name), _difference_text(found), found.outcome]
            rows.append([*map(Cell, texts), *(Cell(str(counts[model, name, o])) for o in OUTCOMES)])
        headings = ["algorithm", "lead (%)", "outcome", *OUTCOMES]
        blocks.append(Block(f"Under {model_title(model)}", groups, headings, rows))
    title = f"Against {algorithm_title(standings.reference)}"
    caption = (
        "The lead in percent of the reference's spread. It is better or worse if its whole "
        f"interval is beyond {SPREAD}, and negligible if that is within {SPREAD}. Over all "
        "networks, each network counts once (Wilcoxon's signed-rank interval), and too few give "
        "no interval. The intervals hold together with 95% confidence. The last columns count the "
        "datasets with each outcome."
    )
    return Table(
        "comparisons", title, caption, blocks, _notes(blocks), *_comparison_rows(standings)
    )


def differences(standings: Standings) -> Table:
    blocks = []
    for model, names in _rivals(standings).items():
        datasets = [dataset for dataset, of in standings.scores.cells() if of == model]
        rows = [[Cell(algorithm_title(name))] for name in names]
        for row, name in zip(rows, names, strict=True):
            for dataset in datasets:
                d = standings.by_dataset.get((dataset, model, name))
                row.append(Cell(f"{_difference_text(d)} {_MARKS[d.outcome]}" if d else "–"))
        blocks.append(_block(f"Under {model_title(model)}", ["algorithm", *datasets], rows, most=3))
    title = f"Each dataset, against {algorithm_title(standings.reference)}"
    caption = (
        "The lead in percent, averaged over budgets. The intervals cover replicates and scoring, "
        f"and all {len(standings.by_dataset):,} hold together with 95% confidence."
    )
    key = (
        f"{', '.join(f'{mark} {outcome}' for outcome, mark in _MARKS.items())}. One replicate "
        "gives no interval, since only a second shows whether an algorithm is random. A single "
        "certified run has one, which is widened by the gap that its proof leaves."
    )
    return Table(
        "differences", title, caption, blocks, _notes(blocks, key), *_comparison_rows(standings)
    )


def costs(standings: Standings) -> Table:
    records, blocks = [], []
    for found in standings.rankings:
        finished, rows = [s for s in found.standings if s.instances], []
        for s in finished:
            records.append((found.model, s.algorithm, f"{s.seconds:.4g}", _known(s.peak_mib, 1)))
            fastest = s.seconds == min(other.seconds for other in finished)
            time = Cell(duration(s.seconds) + "†" * bool(s.failures), best=fastest)
            memory = Cell("–" if math.isnan(s.peak_mib) else f"{s.peak_mib:,.0f}")
            rows.append(
                [Cell(algorithm_title(s.algorithm)), _share_cell(s, s.rank == 1), time, memory]
            )
        if rows:
            block = _block(_ranking_title(found), ["algorithm", "share", "time", "peak MiB"], rows)
            blocks.append(block.without_empty("–"))
    caption = (
        "The time of one run, as the geometric mean over instances, and the highest peak of "
        "memory, which for a program is that of its whole process. The first in rank and the "
        "fastest are in bold."
    )
    header = ("model", "algorithm", "seconds", "peak_mib")
    return Table("costs", "Time and memory", caption, blocks, _notes(blocks), header, records)
