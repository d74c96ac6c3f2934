"""The tables of a comparison: as records for a program, and laid out for a reader."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import product

from imcb.study.report.analysis import frames
from imcb.study.report.analysis.costs import Cost
from imcb.study.report.analysis.leads import OUTCOMES, Lead
from imcb.study.report.analysis.ranking import Ranking, Standings
from imcb.study.report.analysis.scores import Instance, Part
from imcb.study.report.results import AXES, Results, model_title
from imcb.study.report.results.estimates import NEGLIGIBLE
from imcb.study.report.tables.blocks import Block, Cell, Table, records_of

_MOST_BUDGETS = 6  # of one dataset in a printed table; the CSV file has them all
_MARKS = dict(zip(OUTCOMES, "↑↓≈?", strict=True))
_FOOTNOTES = (
    "† Some runs failed. Each counts as no spread, and no time is given.",
    "‡ One of the two has a total budget, where the other has community budgets.",
    "§ This program does not report its own time, so its start and its loading are included. "
    "That is no evidence that it solves more slowly than the others.",
)


def reading(direction: str) -> str:
    """Say how a network was read, as in "directed, as listed"."""
    how = {"as-listed": "as listed", "lower-triangle": "from the larger id"}.get(
        direction, direction
    )
    return direction if direction.endswith("directed") else f"directed, {how}"


def comparison_tables(standings: Standings) -> list[Table]:
    makers = (ranking, shares, comparisons, differences, costs, spread_by_budget, time_by_budget)
    return [datasets(standings.results), *(make(standings) for make in makers)]


def duration(seconds: float) -> str:
    """Write a time with two or three digits.

    >>> duration(0.00421), duration(0.25), duration(1234.5)
    ('4.2 ms', '0.25 s', '1,234 s')
    """
    value, unit = (1000 * seconds, "ms") if seconds < 0.1 else (seconds, "s")
    return f"{_rounded(value)} {unit}"


def _rounded(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _table(name: str, title: str, caption: str, blocks: list[Block], csv: tuple = ()) -> Table:
    """Make a table whose notes explain those marks that occur in it."""
    text = "".join(cell.text for block in blocks for row in block.rows for cell in row[1:])
    notes = [note for note in _FOOTNOTES if note[0] in text]
    return Table(name, title, caption, blocks, notes, *csv)


def _block(
    title: str, headings: list[str], rows: list[list[Cell]], most: int | None = None, keys: int = 1
) -> Block:
    return Block(title, [("", len(headings))], headings, rows, keys=keys, most=most)


def _share_cells(found: Sequence[tuple[float, int]]) -> list[Cell]:
    """Write values, each with its count of failed runs, and the highest in bold."""
    top = max((round(value, 1) for value, _ in found if value > 0), default=None)
    return [
        Cell("–" if math.isnan(x) else f"{x:,.1f}{'†' * bool(failures)}", best=round(x, 1) == top)
        for x, failures in found
    ]


def _time_cells(found: Sequence[Cost]) -> list[Cell]:
    """Write times, with the shortest in bold. One that includes loading does not compete."""
    alike = [cost.seconds for cost in found if cost.seconds > 0 and not cost.whole_process]
    fastest = duration(min(alike)) if alike[1:] else None
    texts = [duration(c.seconds) + "§" * c.whole_process if c.seconds > 0 else "–" for c in found]
    return [Cell(text, best=text == fastest) for text in texts]


def datasets(results: Results) -> Table:
    rows = [
        [
            Cell(d["dataset"]),
            *(Cell(f"{d[count]:,}") for count in ("nodes", "edges", "arcs", "communities")),
            Cell(reading(d["direction"])),
            Cell("1/in-degree" if d["weights"] == "wc" else d["weights"]),
        ]
        for d in results.read("datasets.csv").to_dict("records")
    ]
    headings = ["dataset", "nodes", "edges", "arcs", "communities", "read as", "probabilities"]
    caption = (
        "Influence passes along arcs, each with a probability. An undirected edge is two arcs."
    )
    return _table("datasets", "The datasets", caption, [_block("", headings, rows)])


def _ranking_title(found: Ranking) -> str:
    return f"Under {found.title}, in percent of the {found.basis}"


def ranking(standings: Standings) -> Table:
    blocks = []
    for found in standings.rankings:
        times, rows = _time_cells([s.cost for s in found.standings]), []
        for s, time in zip(found.standings, times, strict=True):
            share = f"{s.share:.1f}{'†' * bool(s.failures)}" if s.instances else "failed"
            first = [
                Cell(text, best=s.rank == 1)
                for text in (standings.results.title(s.algorithm), str(s.rank or "–"), share)
            ]
            rows.append([*first, time, Cell(f"{s.failures:,}" if s.failures else "–")])
        headings = ["algorithm", "rank", "share", "time", "failed runs"]
        blocks.append(_block(_ranking_title(found), headings, rows).without_empty("–"))
    caption = (
        "The share is a mean in which each network counts once. The time is that of one run. "
        "Close shares may be in either order by chance."
    )
    return _table("ranking", "The ranking", caption, blocks, records_of(frames.ranking(standings)))


def shares(standings: Standings) -> Table:
    """Tabulate the share on each dataset. The CSV file has each instance, with its intervals."""
    scores, blocks = standings.scores, []

    def share(name: str, cell: Part, pooled: bool) -> tuple[float, int]:
        if found := scores.shares(name, pooled).get(cell):
            return found.mean.value, sum(scores.on[i][name].failures for i in cell)
        return math.nan, 0

    for found in standings.rankings:
        names = [standing.algorithm for standing in found.standings]
        columns = [[Cell(standings.results.title(name)) for name in names]]
        columns += [_share_cells([share(a, c, found.pooled) for a in names]) for c in found.cells]
        headings = ["algorithm", *(cell[0].dataset for cell in found.cells)]
        rows = list(map(list, zip(*columns, strict=True)))
        blocks.append(_block(_ranking_title(found), headings, rows, most=5))
    caption = "Averaged over budgets, with the highest in bold."
    return _table("shares", "Each dataset's shares", caption, blocks, _instances(standings))


def _naming(instance: Instance) -> list[object]:
    budgets = [f"{instance.budget:.12g}" if axis == instance.axis else None for axis in AXES]
    return [instance.dataset, instance.model, *budgets]


def _instances(standings: Standings) -> tuple[list[str], list[list[object]]]:
    scores, variants, records = standings.scores, standings.results.variants, []
    for instance, tried in scores.on.items():
        for name in filter(tried.__contains__, variants):
            score, bound = tried[name], scores.bound(instance, variants[name].pooled)
            finished = score.spreads[score.finished]
            spread = round(float(finished.mean()), 4) if len(finished) else None
            record = [*_naming(instance), name, len(finished), score.failures, spread]
            lead = standings.by_instance.get((instance, name))
            numbers = frames.lead_columns(lead) if lead else [None] * 4
            records.append([*record, round(bound.spread, 4), bound.proved, *numbers])
    header = ["dataset", "model", *AXES, "algorithm", "runs", "failures", "spread", "bound"]
    return [*header, "proved", "difference", "low", "high", "outcome"], records


def _lead_text(lead: Lead) -> str:
    return lead.text() + "†" * bool(lead.failures) + "‡" * lead.other_budgets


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
    groups = [("", 1), ("networks in general", 2), ("these datasets", len(OUTCOMES))]
    blocks, title = [], standings.results.title
    for model, names in _rivals(standings).items():
        rows = []
        for name in names:
            lead = standings.across_networks[model, name]
            texts = [title(name), _lead_text(lead), lead.outcome]
            rows.append([*map(Cell, texts), *(Cell(str(counts[model, name, o])) for o in OUTCOMES)])
        headings = ["algorithm", "lead (points)", "outcome", *OUTCOMES]
        blocks.append(Block(f"Under {model_title(model)}", groups, headings, rows))
    caption = (
        "The lead is an algorithm's share minus the reference's. It is better or worse if its "
        f"whole interval is beyond {NEGLIGIBLE} points, and negligible if the interval is within "
        "that. The outcome across networks says what to expect on other networks like these, "
        "which takes several to tell. The last columns count the datasets with each outcome."
    )
    csv = records_of(frames.comparisons(standings))
    return _table("comparisons", f"Against {title(standings.reference)}", caption, blocks, csv)


def differences(standings: Standings) -> Table:
    blocks, title = [], standings.results.title
    for model, names in _rivals(standings).items():
        tried = [cell[0].dataset for cell in standings.cells[model]]
        rows = [[Cell(title(name))] for name in names]
        for (row, name), dataset in product(zip(rows, names, strict=True), tried):
            lead = standings.by_dataset.get((dataset, model, name))
            row.append(Cell(f"{_lead_text(lead)} {_MARKS[lead.outcome]}" if lead else "–"))
        blocks.append(_block(f"Under {model_title(model)}", ["algorithm", *tried], rows, most=3))
    caption = (
        "The lead in points of share, averaged over budgets: "
        f"{', '.join(f'{mark} {outcome}' for outcome, mark in _MARKS.items())}. The intervals "
        "cover replicates and scoring, and all hold together with 95% confidence. An "
        "algorithm that ran once has no interval, except for a certified one, whose proof limits "
        "how much better another run could be."
    )
    heading = f"Each dataset, against {title(standings.reference)}"
    return _table(
        "differences", heading, caption, blocks, records_of(frames.comparisons(standings))
    )


def costs(standings: Standings) -> Table:
    records, blocks = [], []
    for found in standings.rankings:
        ranked, rows = [s for s in found.standings if s.instances], []
        for s, time in zip(ranked, _time_cells([s.cost for s in ranked]), strict=True):
            seconds, peak, whole = s.cost
            numbers = float(f"{seconds:.4g}"), round(peak, 1)
            records.append((found.model, s.algorithm, *numbers, "process" if whole else "solving"))
            ratio = standings.costs.ratio((s.algorithm, standings.reference), found.instances)
            name = standings.results.title(s.algorithm)
            rows.append([Cell(name), time, Cell(_rounded(ratio)), Cell(_rounded(peak))])
        headings = ["algorithm", "time", "times the reference's", "peak MiB"]
        blocks.append(_block(f"Under {found.title}", headings, rows).without_empty("–"))
    caption = (
        "The time of one run is a geometric mean, over the instances on which all were timed. An "
        "algorithm that failed somewhere has none, since only its cheap runs would count. Its "
        "ratio to the reference is over the instances on which both always finished."
    )
    header = ("model", "algorithm", "seconds", "peak_mib", "timed")
    return _table("costs", "Time and memory", caption, blocks, (header, records))


def _by_budget(
    standings: Standings, cells: Callable[[Instance, list[str]], list[Cell]]
) -> list[Block]:
    """Lay out a row for each dataset and some of its budgets, and a column for each algorithm."""
    blocks = []
    for found in standings.rankings:
        names = [s.algorithm for s in found.standings if s.algorithm in standings.shown]
        rows = []
        for cell in found.cells:
            step = math.ceil(len(cell) / (_MOST_BUDGETS - 1)) if len(cell) > _MOST_BUDGETS else 1
            for instance in dict.fromkeys([cell[0], *cell[::-step][::-1]]):
                name = instance.dataset * (instance == cell[0])
                budget = f"{AXES[instance.axis]} = {instance.budget:g}"
                rows.append([Cell(name), Cell(budget), *cells(instance, names)])
        headings = ["dataset", "budget", *map(standings.results.title, names)]
        blocks.append(_block(f"Under {found.title}", headings, rows, most=6, keys=2))
    return blocks


def spread_by_budget(standings: Standings) -> Table:
    def cells(instance: Instance, names: list[str]) -> list[Cell]:
        found = map(standings.scores.on[instance].get, names)
        return _share_cells([(s.spreads.mean(), s.failures) if s else (math.nan, 0) for s in found])

    caption = "The mean number of nodes reached, with the highest in bold."
    blocks = _by_budget(standings, cells)
    return _table("spread", "Spread by dataset and budget", caption, blocks, _instances(standings))


def time_by_budget(standings: Standings) -> Table:
    timed = standings.costs.on if standings.costs.machines == 1 else {}

    def cells(instance: Instance, names: list[str]) -> list[Cell]:
        return _time_cells([timed.get((instance, name), Cost()) for name in names])

    caption = (
        "The mean time of a run, with the shortest in bold. There is none where a run failed, or "
        "where the seeds are the first of those chosen for a larger budget."
    )
    header = ["dataset", "model", *AXES, "algorithm", *Cost._fields]
    records = [[*_naming(instance), name, *cost] for (instance, name), cost in timed.items()]
    blocks = _by_budget(standings, cells) if timed else []
    return _table("time", "Time by dataset and budget", caption, blocks, (header, records))
