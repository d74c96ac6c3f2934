"""A file that gives each community's budget, or its limits under a total."""

import os
import re
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_mapping
from imcb.network.communities import Partition
from imcb.readers.cells.interning import Coded
from imcb.readers.cells.labels import Lookup
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import ambiguous_number, is_count, is_number, parse_number
from imcb.readers.nodes.key_value_tables import KeyedTable, as_table, opened
from imcb.readers.questions import Question
from imcb.readers.tables.header import Clues
from imcb.readers.vocabulary import COMMUNITY, INDEX, TOTAL, find_column, key
from imcb.support.files import PathLike
from imcb.support.messages import listed, listing, shown

_COMMUNITY = (*COMMUNITY, "id", "name")
_MEANINGS = {
    "budget": ("budget", "budgets", "k", "seeds", "nseeds", "numseeds", "numberofseeds", "quota"),
    "min": ("min", "minimum", "atleast", "minseeds"),
    "max": ("max", "maximum", "atmost", "maxseeds"),
}
_NAMES = (*_COMMUNITY, *chain(*_MEANINGS.values()))
# Headings of money, people and shares, whose numbers could pass for those of seeds.
_NO_SEEDS = re.compile(
    r"(?i)[$€£¥₹%]|(?<![a-z])(usd|eur|gbp|inr|pop|pct|rate)(?![a-z])|dollar|euro|pound|rupee|money|"
    "cost|price|fund|spend|cash|size|popul|household|resident|member|percent|share"
)


def read_budgets(
    path: PathLike, partition: Partition, notes: list[str], *, encoding: str | None = None
) -> np.ndarray:
    """Read `community,budget` rows into one budget per community of `partition`."""
    rows = read_limits(path, partition, notes, encoding=encoding, wanted=["budget"])
    budgets = {name: row["budget"] for name, row in rows.items()}
    return budgets_from_mapping(partition, budgets, os.fspath(path))


def read_limits(
    path: PathLike,
    partition: Partition,
    notes: list[str],
    *,
    encoding: str | None = None,
    wanted: Sequence[str] = ("min", "max"),
) -> dict[str, dict[str, int]]:
    """Read the `wanted` numbers of each community that is listed. A blank cell sets no limit."""
    known = Lookup({name: number for number, name in enumerate(partition.names)})
    clues = Clues(names=_NAMES, known=known, header_is_usual=True)
    with opened(path, "budget file", ["budget|quota|limit"], known, encoding) as (content, own):
        what = f"a community and its {listing(wanted, 'or')}"
        keyed = KeyedTable(as_table(content), clues, what, own)
        keyed.require(width=2)
        community, columns = _choose_columns(keyed, wanted)
        keyed.table.check_ids(keyed.names[community])
        found, lines = keyed.read([community, *columns.values()])

        rows: dict[str, dict[str, int]] = {}
        for line, text, *values in zip(lines.tolist(), *map(Coded.texts, found), strict=True):
            where, numbers = f"line {line}", dict(zip(columns, values, strict=True))
            if text not in known:
                if line == lines[-1] and key(text) in (*TOTAL, "") and _are_sums(numbers, rows):
                    own.append(f"skipped the total in line {line}")
                    continue
                raise InputError(
                    f"{where}: no community is called {shown(text)}{known.hint(text)}; "
                    f"the communities are {listed(partition.names, 8)}"
                )
            if (name := partition.names[known.find(text)]) in rows:
                raise InputError(f"{where}: community {shown(name)} is listed twice")
            rows[name] = {
                meaning: _parse_count(cell, f"{where}: the {meaning} of community {shown(name)}")
                for meaning, cell in numbers.items()
                if meaning == "budget" or not is_missing_word(cell)
            }
    notes += own
    return rows


def _choose_columns(keyed: KeyedTable, wanted: Sequence[str]) -> tuple[int, dict[str, int]]:
    """Return the column of communities, and those with the `wanted` meanings."""
    names, cells = keyed.names, keyed.cells
    meant = {m: at for m in _MEANINGS if (at := find_column(names, _MEANINGS[m])) is not None}
    if not (free := keyed.others(*meant.values())):
        raise InputError(_missing_column(names, wanted, meant))
    community = keyed.key_column(_COMMUNITY, meant.values())
    if not any(names) and all(map(is_number, cells[community])):
        community = free[0]  # Budgets look too like numbered communities to be taken for them.

    if columns := {meaning: at for meaning, at in meant.items() if meaning in wanted}:
        likely = [at for at in free if 2 * keyed.hits(at) > len(cells[at])]
        if key(names[community]) not in _COMMUNITY and len({tuple(cells[at]) for at in likely}) > 1:
            raise keyed.ask_for_community(likely)
    else:
        spare = keyed.others(community)
        budget, *rivals = [at for at in spare if any(map(is_number, cells[at]))] or spare
        if "budget" not in wanted or "min" in meant or rivals or _NO_SEEDS.search(names[budget]):
            raise InputError(_missing_column(names, wanted, meant))
        columns = {"budget": budget}
        if names[budget]:
            keyed.notes.append(f"column {shown(names[budget])} is taken for numbers of seeds")
    used, called = (community, *columns.values()), shown(names[community])
    if ignored := [at for at in keyed.columns if at not in used and names[at]]:
        what = listed([names[at] for at in ignored])
        keyed.notes.append(f"column {called} is the community; ignored {what}")
    for at in ignored:
        is_other = _NO_SEEDS.search(names[at]) or key(names[at]) in (*INDEX, *_COMMUNITY)
        if any(map(is_count, cells[at])) and not is_other:
            doubt = f"column {shown(names[at])} may count seeds, but is not used"
            otherwise = "fixed budgets go in a column budget, and limits on --total in min and max"
            keyed.notes.append(Question(doubt, kind="columns", otherwise=otherwise))
    return community, columns


def _missing_column(names: list[str], wanted: Sequence[str], meant: Mapping[str, int]) -> str:
    """Say what is wrong with a file that lacks the `wanted` columns, and what to do."""
    if "budget" in wanted and meant.keys() - {"budget"}:
        return "min and max are limits on a total, so give --total as well"
    if "budget" not in wanted and list(meant) == ["budget"]:
        return "it has fixed budgets, so leave out --total, or call that column min or max"
    found = f"the columns are {listed(names, 8)}" if any(names) else "there is no header"
    return (
        f"{found}; one should hold the community, and one that counts seeds should be called "
        f"{listing(wanted, 'or')}"
    )


def _are_sums(cells: Mapping[str, str], rows: Mapping[str, Mapping[str, int]]) -> bool:
    sums = {meaning: sum(row.get(meaning, 0) for row in rows.values()) for meaning in cells}
    return bool(rows) and all(parse_number(cell) == sums[m] for m, cell in cells.items() if cell)


def _parse_count(text: str, what: str) -> int:
    if unclear := ambiguous_number([text], points_may_group=True):
        raise InputError(f"{what}: {unclear}")
    number = None if "%" in text else parse_number(text)
    if number is None or number < 0 or not number.is_integer():
        raise InputError(f"{what} must be a whole number from 0, not {shown(text)}")
    return int(number)
