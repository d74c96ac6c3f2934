"""A file that gives each community's budget, or its limits under a total."""

import os
from collections.abc import Mapping, Sequence

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_mapping
from imcb.network.communities import Partition
from imcb.readers.cells.interning import clean
from imcb.readers.cells.labels import Lookup
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import ambiguous_number, parse_number
from imcb.readers.nodes.key_value_tables import (
    FileKind,
    as_table,
    count_known,
    opened,
    read_columns,
)
from imcb.readers.tables.header import Clues, Top, column_of, find_top
from imcb.readers.vocabulary import COMMUNITY, TOTAL, find_column, key
from imcb.support.files import PathLike
from imcb.support.messages import listed, listing, shown

_KIND = FileKind("budget file", ["budget|quota|limit"])
_COMMUNITY = (*COMMUNITY, "id", "name")
# Only these names are known to mean a number of seeds. Other numbers may be money, or people.
_MEANINGS = {
    "budget": ("budget", "budgets", "k", "seeds", "nseeds", "numseeds", "numberofseeds", "quota"),
    "min": ("min", "minimum", "atleast", "minseeds"),
    "max": ("max", "maximum", "atmost", "maxseeds"),
}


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
        names = (*_COMMUNITY, *(name for names in _MEANINGS.values() for name in names))
        top = find_top(table, Clues(names=names, known=known, header_is_usual=True), own)
        if not top.rows:
            raise InputError(f"no rows; each should be {what}")
        if top.width < 2:
            row = next((row for row in top.rows if row.cells[0] in known), top.rows[0])
            raise table.refuse(row.line, what, f"{shown(row.text)} is a single cell")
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
    names = top.names if len(top.names) > 1 else []
    meant = {
        meaning: at
        for meaning, spellings in _MEANINGS.items()
        if (at := find_column(names, spellings)) is not None
    }
    others = [at for at in range(top.width) if at not in meant.values()]
    filled = [at for at in others if any(column_of(top.rows, at))]
    hits = [count_known(column_of(top.rows, at), known) for at in range(top.width)]
    if not names and len(filled) == 2 and "budget" in wanted:
        # Budgets look too like numbered communities for a second column of numbers to name them.
        is_swapped = hits[filled[1]] and None in map(parse_number, column_of(top.rows, filled[1]))
        community, budget = filled[::-1] if is_swapped else filled
        return community, {"budget": budget}

    columns = {meaning: at for meaning, at in meant.items() if meaning in wanted}
    if not columns or not others:
        raise InputError(f"{_missing_column(names, wanted, meant)}")
    # Of Gephi's Id and Label, the community is the one with the known names. A column with no name
    # is a library's index, which looks like numbered communities.
    named = [at for at in others if key(names[at]) in _COMMUNITY and hits[at]]
    named.sort(key=lambda at: _COMMUNITY.index(key(names[at])))
    headed = [at for at in others if key(names[at]) not in ("", "unnamed0") and hits[at]]
    likely = [at for at in headed if 2 * hits[at] > len(top.rows)]
    if not named and len({tuple(column_of(top.rows, at)) for at in likely}) > 1:
        raise InputError(
            f"cannot tell which of {listed([names[at] for at in likely])} holds the "
            "community; call that column community"
        )
    community = max(named or headed or others, key=hits.__getitem__)
    if ignored := [
        names[at] for at in range(top.width) if at not in (community, *columns.values())
    ]:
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
    found = f"the columns are {listed(names, 8)}" if names else "there is no header"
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
