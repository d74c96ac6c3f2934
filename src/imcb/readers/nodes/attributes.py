"""A table with a row per node and any columns, which become the nodes' attributes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Graph, Network
from imcb.readers.files import limits
from imcb.readers.nodes import keyed
from imcb.readers.tables.cells import clean_all
from imcb.readers.tables.columns import NODE_NAMES, TOTALS, Column, asked_column, find_column, key
from imcb.readers.tables.labels import Lookup, canonical, resemblances
from imcb.readers.tables.missing import missing_cells, text_of
from imcb.readers.tables.numerals import is_number
from imcb.readers.tables.rows import Row, Table, usual_width
from imcb.readers.tables.titles import MOST_TITLES, is_units, note_titles
from imcb.support.checks import is_path
from imcb.support.messages import counted, listed, shown
from imcb.support.safe_csv import unguard_cell

_WANTED = "a node table"
_LIKELY_NAMES = (r"node|^vert(ex|ices)\b", "attr|meta|people|person|member|target|feature")


class _Sheet(NamedTuple):
    origin: str
    names: list[str]
    columns: list[list[str]]
    rows: list[str]  # each row's place, for messages


def attach_nodes(
    network: Network, table: Any, column: Column = None, *, encoding: str | None = None
) -> Network:
    """The network with the attributes of a file or data frame, and with its nodes that have no tie.

    `column` holds the nodes' labels; by default it is the one that matches the network.
    """
    known, notes = Lookup(network.numbers), list[str]()
    if is_path(table):
        origin, content = keyed.open_text(table, _WANTED, _LIKELY_NAMES, encoding, notes)
        sheet = _from_file(keyed.as_table(origin, content, _WANTED), known, column, notes)
    else:
        sheet = _from_frame(table)
    ids = asked_column(column, sheet.names, len(sheet.names), sheet.origin)
    if ids is None:
        ids = _matching_column(sheet, known)
        if ids > 0 or key(sheet.names[ids]) not in NODE_NAMES:
            notes.append(f"column {shown(sheet.names[ids])} names the nodes (--node-column)")
    row_of, added = _rows_of_nodes(sheet, ids, network, known, notes)
    attributes = {name: [*old, *[""] * len(added)] for name, old in network.attributes.items()}
    for at, (name, cells) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
        if at != ids and not (name == "index" and all(map(str.isdigit, cells))):
            if name in network.attributes:
                notes.append(f"column {shown(name)} replaces the network's attribute of that name")
            attributes[name] = [cells[row] if row >= 0 else "" for row in row_of]
    arcs = network.graph.incoming
    return replace(
        network,
        graph=Graph(arcs._replace(start=np.pad(arcs.start, (0, len(added)), "edge"))),
        labels=[*network.labels, *added],
        notes=(*network.notes, *(f"{sheet.origin}: {note}" for note in notes)),
        attributes=attributes,
    )


def _from_frame(frame: Any) -> _Sheet:
    names = [*map(text_of, frame.columns), text_of(frame.index.name)]
    cells = [frame.iloc[:, at] for at in range(frame.shape[1])]
    columns = [list(map(text_of, column.tolist())) for column in (*cells, frame.index)]
    return _tidied("the node table", names, columns, [f"row {name}" for name in columns[-1]])


def _from_file(table: Table, known: Lookup, column: Column, notes: list[str]) -> _Sheet:
    names, rows = _split_header(table, known, column, notes)
    if not rows:
        raise InputError(f"{table.origin}: no rows; each should be a node and its attributes")
    width = len(names) or usual_width(rows)
    found, lines = keyed.read_columns(table, rows[0], width, range(width), "a node", known, notes)
    columns = []
    for raw, codes, _ in found:
        texts = [canonical(unguard_cell(text)) for text in clean_all(raw)]
        for code in missing_cells(raw):
            texts[code] = texts[code] if texts[code] in known else ""
        columns.append([texts[code] for code in codes.tolist()])
    if not names:
        notes.append("there is no header, so the attributes are called by their columns' numbers")
    names = names or [str(at + 1) for at in range(width)]
    return _tidied(table.origin, names, columns, [f"line {line}" for line in lines.tolist()])


def _tidied(origin: str, names: list[str], columns: list[list[str]], rows: list[str]) -> _Sheet:
    """Give each column a name of its own. A nameless one is a library's index, or else padding."""
    kept: dict[str, list[str]] = {}
    for at, (name, cells) in enumerate(zip(names, columns, strict=True)):
        if name in kept:
            name = f"{name} ({at + 1})"
        if name or any(cells):
            kept[name or ("index" if "index" not in (*names, *kept) else str(at + 1))] = cells
    return _Sheet(origin, list(kept), list(kept.values()), rows)


def _split_header(
    table: Table, known: Lookup, column: Column, notes: list[str]
) -> tuple[list[str], list[Row]]:
    rows = keyed.data_rows(table, known)
    width = usual_width(rows)
    id_names = [*NODE_NAMES, *([key(column)] if isinstance(column, str) else [])]
    sample = [[row.cells[c] for row in rows if c < len(row.cells)] for c in range(width)]
    ids = max(range(width), key=lambda c: len({cell for cell in sample[c] if cell in known}))

    def names_a_node(row: Row) -> bool:
        return any(cell in known for cell in row.cells[ids:][:1])

    def is_data(at: int) -> bool:
        """Whether the row has a value, or a number, where the rows below it do."""
        pairs = (zip(rows[at].cells, row.cells, strict=False) for row in rows[at + 1 :])
        return any(a and (a == b or is_number(a) & is_number(b)) for row in pairs for a, b in row)

    first = next((at for at, row in enumerate(rows) if names_a_node(row)), 1)
    first += rows[first:][:1] != [] and _counts_columns(rows[first], sample[ids])
    above = range(min(first, len(rows), MOST_TITLES))
    full = [at for at in above if rows[at].filled >= min(2, width - 1) and rows[at].filled]
    full = [at for at in full if width - 1 <= len(rows[at].cells)]
    named = [at for at in full if find_column(rows[at].cells, id_names) is not None]
    wordy = [at for at in full if not is_data(at) or _counts_columns(rows[at], sample[ids])]
    if all(map(is_number, sample[ids][first:])):
        wordy = wordy[-1:]
    # Of a title and a header, the header is the fuller, and has no empty line below it.
    wordy.sort(key=lambda at: (-rows[at].filled, rows[at + 1 :][:1] != [] and _gap(rows, at)))
    if not (named or wordy):
        start = next(iter(full), min(first, len(rows)))
        note_titles(rows[:start], notes)
        return keyed.commented_names(table, rows[start:]), rows[start:]
    at = named[-1] if named else wordy[0]
    note_titles(rows[:at], notes)
    names, rows = rows[at].cells, rows[at + 1 :]
    if len(rows) > 1 and not any(cell in known for cell in rows[0].cells) and is_units(rows[0]):
        notes.append(f"skipped line {rows.pop(0).line}, which explains the header")
    # R leaves the row names out of the header.
    return ["", *names] if rows and all(
        len(r.cells) == len(names) + 1 for r in rows
    ) else names, rows


def _gap(rows: list[Row], at: int) -> bool:
    return rows[at + 1].line > rows[at].line + 1


def _counts_columns(row: Row, ids: list[str]) -> bool:
    """pandas heads nameless columns 0, 1, 2…"""
    return row.cells == list(map(str, range(max(2, len(row.cells))))) and ids.count("0") > 1


def _matching_column(sheet: _Sheet, known: Lookup) -> int:
    nodes = [_numbers(cells, known) for cells in sheet.columns]
    hits = [len(set(found) - {-1}) for found in nodes]
    best = max(hits, default=0)
    if not best or 2 * best < min(len(sheet.rows), len(known.numbers)):
        raise InputError(
            f"{sheet.origin}: none of the columns {listed(sheet.names, 12)} holds the network's "
            f"labels, such as {listed(list(known.numbers), 3)}; name it with --node-column"
        )
    close = [at for at, count in enumerate(hits) if count >= 0.8 * best]
    repeats = {at: sum(node >= 0 for node in nodes[at]) - hits[at] for at in close}
    close = [at for at in close if repeats[at] == min(repeats.values())]
    names = {at: key(sheet.names[at]) for at in close}
    close = (
        [at for at in close if names[at] in NODE_NAMES or names[at].endswith("id")]
        or [at for at in close if names[at] not in ("index", "unnamed0")]
        or close
    )
    close = [at for at in close if hits[at] == max(hits[other] for other in close)]
    if any(nodes[at] != nodes[close[0]] for at in close):
        raise InputError(
            f"{sheet.origin}: the columns {listed([sheet.names[at] for at in close])} all match "
            "the network's labels; name the right one with --node-column"
        )
    return close[0]


def _numbers(cells: list[str], known: Lookup) -> list[int]:
    number = {cell: known.find(cell) for cell in set(cells)}
    return [number[cell] for cell in cells]


def _rows_of_nodes(
    sheet: _Sheet, ids: int, network: Network, known: Lookup, notes: list[str]
) -> tuple[list[int], list[str]]:
    """Each node's row or -1, and the labels of the nodes that only the table has."""
    origin, cells = sheet.origin, sheet.columns[ids]
    added: dict[str, int] = {}
    row_of, repeats = [-1] * network.nodes, 0
    numeric = all(map(str.isdigit, network.labels))
    others = [c for name, c in zip(sheet.names, sheet.columns, strict=True) if name != "index"]
    for row, (label, node) in enumerate(zip(cells, _numbers(cells, known), strict=True)):
        word = label or next(filter(None, (column[row] for column in sheet.columns)), "")
        if node < 0 and (label == sheet.names[ids] or key(word) in TOTALS):
            notes.append(f"skipped {sheet.rows[row]}, which has {shown(word)} for a node")
            continue
        if not label:
            raise InputError(f"{origin}: {sheet.rows[row]}: {shown(sheet.names[ids])} is empty")
        if node < 0:
            if numeric and not any(map(str.isdigit, label)):
                raise InputError(
                    f"{origin}: {sheet.rows[row]} is not a node: it has {shown(label)} where the "
                    "network has whole numbers; remove it"
                )
            node = added.setdefault(label.removesuffix(".0") if numeric else label, len(row_of))
            row_of += [-1] * (node == len(row_of))
        if (earlier := row_of[node]) < 0:
            row_of[node] = row
        elif all(column[earlier] == column[row] for column in others):
            repeats += 1
        else:
            raise InputError(
                f"{origin}: node {shown(label)} has two different rows, {sheet.rows[earlier]} and "
                f"{sheet.rows[row]}; keep one"
            )
    limits.check_size(origin, len(row_of))
    absent = [label for label, row in zip(network.labels, row_of, strict=False) if row < 0]
    _check_match(sheet, ids, absent, list(added), network)
    if repeats:
        notes.append(f"dropped {counted(repeats, 'repeated row')}")
    if added:
        notes.append(f"added {counted(len(added), 'node')} without a tie: {listed(list(added))}")
    if absent:
        notes.append(f"no row, so blanks, for {counted(len(absent), 'node')}: {listed(absent)}")
    return row_of, list(added)


def _check_match(
    sheet: _Sheet, ids: int, absent: list[str], added: list[str], network: Network
) -> None:
    """A label that is spelt another way would make two nodes of one person."""
    if len(absent) == network.nodes:
        raise InputError(
            f"{sheet.origin}: column {shown(sheet.names[ids])} has {listed(added, 3)}, but the "
            f"network has {listed(absent, 3)}"
        )
    twins = dict(zip(resemblances(absent), absent, strict=True))
    for alike, label in zip(resemblances(added), added, strict=True):
        if alike in twins:
            raise InputError(
                f"{sheet.origin}: the table has {shown(label)} where the network has "
                f"{shown(twins[alike])}; spell them alike"
            )
