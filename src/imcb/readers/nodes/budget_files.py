"""A file that gives each community's budget, or its limits under a total."""

import os
import re
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_mapping
from imcb.network.communities import Partition
from imcb.readers.cells.interning import clean
from imcb.readers.cells.labels import Lookup
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import ambiguous_number, is_number, parse_number
from imcb.readers.nodes.key_value_tables import (
    FileKind,
    as_table,
    count_known,
    filled_columns,
    find_rows,
    key_column,
    opened,
    read_columns,
)
from imcb.readers.tables.header import Top, column_of
from imcb.readers.vocabulary import COMMUNITY, TOTAL, find_column, key
from imcb.support.files import PathLike
from imcb.support.messages import listed, listing, shown

_KIND = FileKind("budget file", ["budget|quota|limit"])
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
    rows = _read(path, ["budget"], partition, notes, encoding)
    budgets = {name: row["budget"] for name, row in rows.items()}
    return budgets_from_mapping(partition, budgets, os.fspath(path))


def read_limits(
    path: PathLike, partition: Partition, notes: list[str], *, encoding: str | None = None
) -> dict[str, dict[str, int]]:
    """Read the `min` and `max` of each community that is listed. A blank cell sets no limit."""
    return _read(path, ["min", "max"], partition, notes, encoding)


def _read(
    path: PathLike,
    wanted: Sequence[str],
    partition: Partition,
    notes: list[str],
    encoding: str | None,
) -> dict[str, dict[str, int]]:
    """Return each community's numbers by their meaning."""
    known = Lookup({name: number for number, name in enumerate(partition.names)})
    what = f"a community and its {listing(wanted, 'or')}"
    with opened(path, _KIND, known, encoding, notes) as (content, own):
        table = as_table(content, _KIND)
        top = find_rows(table, _NAMES, what, known, own)
        community, columns = _choose_columns(top, wanted, known, own)
        table.check_ids(*top.names[community:][:1])
        found, lines = read_columns(table, top, [community, *columns.values()], what, known, own)
        cells = [[clean(column.raw[code]) for code in column.codes.tolist()] for column in found]

        rows: dict[str, dict[str, int]] = {}
        for line, text, *values in zip(lines.tolist(), *cells, strict=True):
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
    return rows


def _choose_columns(
    top: Top, wanted: Sequence[str], known: Lookup, notes: list[str]
) -> tuple[int, dict[str, int]]:
    """Return the column of communities, and those with the `wanted` meanings."""
    names, cells = top.headings, [column_of(top.rows, at) for at in range(top.width)]
    meant = {m: at for m in _MEANINGS if (at := find_column(names, _MEANINGS[m])) is not None}
    if not (free := [at for at in range(top.width) if at not in meant.values()]):
        raise InputError(_missing_column(names, wanted, meant))
    community, filled = key_column(top, free, _COMMUNITY, known), filled_columns(top, free)
    if not any(names) and all(map(is_number, cells[community])):
        community = filled[0]  # Budgets look too like numbered communities to be taken for them.

    if columns := {meaning: at for meaning, at in meant.items() if meaning in wanted}:
        likely = [at for at in filled if 2 * count_known(cells[at], known) > len(top.rows)]
        if key(names[community]) not in _COMMUNITY and len({tuple(cells[at]) for at in likely}) > 1:
            raise InputError(
                f"cannot tell which of {listed([names[at] for at in likely])} holds the community; "
                "call that column community"
            )
    else:
        spare = filled_columns(top, (at for at in range(top.width) if at != community))
        spare = [at for at in spare if any(map(is_number, cells[at]))] or spare
        is_sole = len(spare) == 1 and not _NO_SEEDS.search(names[spare[0]])
        if "budget" not in wanted or "min" in meant or not is_sole:
            raise InputError(_missing_column(names, wanted, meant))
        columns = {"budget": spare[0]}
        if name := names[spare[0]]:
            notes.append(f"column {shown(name)} is taken for numbers of seeds")
    used = (community, *columns.values())
    if ignored := [name for at, name in enumerate(names) if name and at not in used]:
        notes.append(
            f"column {shown(names[community])} is the community; ignored {listed(ignored)}"
        )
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
