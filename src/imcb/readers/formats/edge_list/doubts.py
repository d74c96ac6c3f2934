"""Refuse to guess the two columns of an edge where the table speaks against the guess."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from imcb.errors import InputError
from imcb.readers.tables import columns
from imcb.readers.tables.columns import Request, key
from imcb.readers.tables.evidence import counts_up, doubt, sample_rows
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.numerals import is_count, is_number
from imcb.readers.tables.rows import Table
from imcb.readers.tables.titles import Top
from imcb.support.messages import shown

_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}([ T]\d.*)?|\d\d?:\d\d(:\d\d)?")
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*(e[-+]?\d+)?")
_TRAITS = (*columns.COMMUNITY_NAMES, "age", "gender", "sex", "race", "grade", "label", "religion")
_TIME = re.compile(r"(start|end)?(time|date|timestamp|year)(start|end)?")
_NAME_THEM = "name the columns with --source and --target"
_MOST_COLUMNS = 10


def check_guess(
    table: Table, top: Top, names: list[str], ends: tuple[int, int], request: Request
) -> None:
    width = len(names) or len(top.rows[-1].cells)
    rows = sample_rows(table) if width > 2 else top.rows
    rows = [row for row in rows if row.line >= top.rows[0].line and not row.marked]
    _refuse_tgf(table, top)
    rows = [row for row in rows if len(row.cells) > max(ends)]
    if not rows:
        return
    judged = sorted({*range(min(width, _MOST_COLUMNS)), *ends})
    cells = {c: [row.cells[c] if c < len(row.cells) else "" for row in rows] for c in judged}
    spare = [c for c in judged if c not in ends and any(cells[c])]
    if names:
        spare = [c for c in spare if key(names[c]) not in columns.INDEX]
    if request.suffix == ".sif" and spare:
        raise doubt(table, rows, "SIF has a relation in column 2", "--source 1 --target 3")
    if spare and not names and table.dialect.separator is None:
        words = not any(map(is_number, cells[spare[0]][:200]))
        if words and not all(map(is_number, cells[ends[1]][:200])):
            reason = f"the lines have {width} words each"
            raise doubt(
                table,
                rows,
                reason,
                f"put labels that hold spaces in quotes, {_NAME_THEM}, or give --format adjacency",
            )
    if pair := _better_pair(cells, ends, spare, names):
        first, second = (shown(names[c]) if names else c + 1 for c in pair)
        reason = f"columns {first} and {second} share more labels"
        raise doubt(table, rows, reason, f"--source {pair[0] + 1} --target {pair[1] + 1}", ends)
    if reason := _fault(cells, ends, names, width):
        raise doubt(table, rows, reason, _NAME_THEM, ends)
    others = combinations([*ends, *spare], 2)
    if names and _shared(cells, ends) < 2 and any(_shared(cells, pair) > 1 for pair in others):
        reason = f"other columns of {shown(', '.join(names))} may hold the edges"
        raise doubt(table, rows, reason, "name them with --source and --target", ends)


def _values(cells: Sequence[str]) -> set[str]:
    return {cell for cell in set(cells) if not is_missing_word(cell)}


def _shared(cells: dict[int, list[str]], pair: Sequence[int]) -> int:
    return len(_values(cells[pair[0]]) & _values(cells[pair[1]]))


def _likeness(one: Sequence[str], other: Sequence[str]) -> float:
    first, second = _values(one), _values(other)
    return len(first & second) / max(len(first | second), 1)


def _loops(one: Sequence[str], other: Sequence[str]) -> tuple[int, float]:
    """How many rows have the same in both columns, and how many would by chance."""
    counts = Counter(one)
    return sum(map(str.__eq__, one, other)), sum(counts[cell] for cell in other) / len(one)


def _better_pair(
    cells: dict[int, list[str]], ends: tuple[int, int], spare: list[int], names: list[str]
) -> tuple[int, int] | None:
    """The ends of edges draw on the same labels, yet are hardly ever equal within a row."""
    guess, rows = _likeness(cells[ends[0]], cells[ends[1]]), len(cells[0])
    spare = [c for c in spare if not (names and columns.is_measure(names[c]))]
    spare = [c for c in spare if not (counts_up(cells[c]) or any(map(_FRACTION.match, cells[c])))]
    found = []
    for pair in combinations(sorted([*ends, *spare]), 2):
        one, other = (cells[column] for column in pair)
        left_out = [end for end in ends if end not in pair]
        loops, by_chance = _loops(one, other)
        if not left_out or loops > by_chance / 4 or (guess and len(left_out) == 2):
            continue
        likeness, shared = _likeness(one, other), _shared(cells, pair)
        odd, is_alike = cells[left_out[0]], likeness >= max(0.5, guess)
        if not all(map(is_number, _values(one) | _values(other))):
            fits = shared >= 1 + bool(guess) and likeness > 2 * guess
        elif _stands_out(odd, one + other):
            enough = shared >= 2 - (rows < 6) if len(left_out) == 1 else is_alike and rows > 9
            fits = enough and likeness > 2 * guess
        elif left_out == [0] and _rises(odd):  # steps of time, or the rows' numbers
            fits = is_alike and (by_chance >= 5 or (counts_up(odd) and rows >= 8))
        else:  # so many equal cells cannot have been missed by luck
            fits = is_alike and shared >= 3 and by_chance >= 10 * (1 + loops)
        if not loops and by_chance >= 2 and likeness >= 0.7 and shared >= 5:
            fits = fits or likeness > 2 * guess or _loops(cells[ends[0]], cells[ends[1]])[0] > 2
        found += [(likeness, pair)] * fits
    return max(found, key=lambda item: item[0])[1] if found else None


def _rises(cells: Sequence[str]) -> bool:
    numbers = [int(cell) for cell in cells if is_count(cell)]
    return len(numbers) == len(cells) > 2 and sorted(numbers) == numbers != numbers[::-1]


def _stands_out(odd: Sequence[str], ids: Sequence[str]) -> bool:
    """Whether a column is of another kind than the ids, or rises apart from them."""
    if not all(map(is_count, odd)):
        return all(map(is_number, odd)) or all(map(_DATE.fullmatch, odd))
    numbers, times = [int(cell) for cell in ids if is_count(cell)] or [0], list(map(int, odd))
    apart = max(times) > 3 * max(numbers) or 2 * max(times) < min(numbers)
    return apart and (_rises(odd) or min(times) > 10**8)


def _fault(cells: dict[int, list[str]], ends: tuple[int, int], names: list[str], width: int) -> str:
    """Why the guessed columns are unlikely to hold the ends of edges, or ""."""
    rows = len(cells[0])
    if not names and rows == 2 and width > 5 and all(is_count(c[0]) for c in cells.values()):
        return "two long rows may be the sources and the targets"
    if (
        not names
        and width > 5
        and rows > 4
        and all(_likeness(cells[0], c) > 0.4 for c in cells.values())
    ):
        return f"all {width} columns hold like values, as in a matrix that is not square"
    keys = [key(name) for name in names]
    if rows > 4 and _loops(cells[ends[0]], cells[ends[1]])[0] > 0.8 * rows and width > 2:
        return "the two columns are nearly always equal"
    if names and width > 2 and any(_TIME.fullmatch(keys[end]) for end in ends):
        return "a column of times would give the labels"
    is_roster = bool(names) and len(set(cells[0])) == rows > 2
    is_roster = is_roster and keys[0] in (*columns.NODE_NAMES, "ids")
    traits = [end for end in ends if is_roster and keys[end] in _TRAITS]
    if is_roster and ends[0] == 0 and rows > 4 and not _shared(cells, ends):
        is_end = columns.ROLES.fullmatch(keys[ends[1]]) or keys[0] in ("user", "userid", "person")
        traits += [ends[1]] * (not is_end)
    if traits:
        return f"it has a row per node and a column {shown(names[traits[0]])}, as --nodes takes"
    if _shared(cells, ends):
        return ""
    for end in ends:
        for pattern, what in ((_DATE, "times"), (_FRACTION, "fractions")):
            if rows > 2 and sum(bool(pattern.fullmatch(c)) for c in cells[end]) > rows / 2:
                return f"column {end + 1} holds {what}"
    return ""


def _refuse_tgf(table: Table, top: Top) -> None:
    """TGF lists each node once with its label, then a lone #, then the edges."""
    first = top.rows[0]
    mark = len({r.cells[0] for r in top.rows[:2]}) == len(top.rows[:2]) and re.compile(
        rb"\n#[ \t]*\r?\n\s*(\S+)[ \t]+(\S+)"
    ).search(table.data, first.offset, first.offset + 2**22)
    if not mark:
        return
    above = [line.split() for line in table.data[first.offset : mark.start()].splitlines()]
    ids = {words[0] for words in above if words}
    labels = {word for words in above for word in words[1:2]}
    is_list = len(ids) == sum(map(bool, above)) and (not ids & labels or ids == labels)
    if is_list and {mark[1], mark[2]} <= ids:
        raise InputError(
            f"{table.origin}: a TGF file is not read; keep the lines below the # as an edge list, "
            "and give those above it to --nodes"
        )
