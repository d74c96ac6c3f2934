"""A table with a row per node and any columns, which become the nodes' attributes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Graph, Network
from imcb.readers import thresholds
from imcb.readers.building import with_response_caution
from imcb.readers.cells.interning import clean_all
from imcb.readers.cells.labels import Lookup, canonical, resemblances
from imcb.readers.cells.missing import missing_cells
from imcb.readers.cells.rows import Table
from imcb.readers.files import limits
from imcb.readers.nodes.key_value_tables import KeyedTable, as_table, opened, with_sites
from imcb.readers.request import ColumnName, asked_column
from imcb.readers.tables.header import Clues
from imcb.readers.vocabulary import NODE, TOTAL, key
from imcb.support.messages import counted, listed, shown
from imcb.support.safe_csv import unguard_cell

_LIKELY_NAMES = (r"node|^vert(ex|ices)\b", "attr|meta|people|person|member|target|feature")


class _NodeTable(NamedTuple):
    names: list[str]
    columns: list[list[str]]
    lines: list[int]  # of each row


def attach_nodes(
    network: Network, source: Any, column: ColumnName = None, *, encoding: str | None = None
) -> Network:
    """Return the network with the attributes in a file or data frame, and its nodes without a tie.

    `column` holds the nodes' labels; by default it is the one that matches the network.
    """
    known, sites = Lookup(network.numbers), network.read.get("within", ())
    with opened(source, "node table", _LIKELY_NAMES, known, encoding) as (content, notes):
        cells = with_sites(as_table(content), sites, known, column)
        table = _read_table(cells, known, column, notes)
        if column is not None:
            ids = asked_column(column, table.names)
        elif (ids := _matching_column(table, known)) > 0 or key(table.names[ids]) not in NODE:
            notes.append(f"column {shown(table.names[ids])} names the nodes")
        cells.check_ids(table.names[ids])
        row_of, added = _rows_of_nodes(table, ids, network, known, notes)
        _check_encoding(added, known, encoding)
        own = {
            name: cells.sheet.labelled(name, [texts[row] if row >= 0 else "" for row in row_of])
            for name, texts in zip(table.names, table.columns, strict=True)
            if texts is not table.columns[ids]
            and not (name == "index" and all(map(str.isdigit, texts)))
        }
        for name in (name for name in own if name in network.attributes and name not in sites):
            notes.append(f"column {shown(name)} replaces the network's attribute of that name")
    attributes = {name: [*old, *[""] * len(added)] for name, old in network.attributes.items()}
    for name in own.keys() & sites:  # a node without a row keeps its site
        own[name] = [old or new for old, new in zip(attributes[name], own[name], strict=True)]
    rowless = {name: nodes for name, nodes in network.rowless.items() if name not in own}
    if absent := [node for node, row in enumerate(row_of) if row < 0]:
        rowless |= {name: absent for name in own if name not in sites}
    arcs = network.graph.incoming
    carried = list(dict.fromkeys([*network.read.get("node_table", ()), *own]))
    read = {**network.read, "node_table": carried}
    if added and (read.get("format") == "nominations" or "response_rate" in read):
        # The people whom only the table has did not answer either.
        read["response_rate"] = read.get("response_rate", 1) * network.nodes / len(row_of)
    attached = replace(
        network,
        notes=(*network.notes, *notes),
        graph=Graph(arcs._replace(start=np.pad(arcs.start, (0, len(added)), "edge"))),
        labels=[*network.labels, *added],
        attributes=attributes | own,
        rowless=rowless,
        read=read,
        table_rows=row_of,
    )
    return with_response_caution(attached)


def _read_table(table: Table, known: Lookup, column: ColumnName, notes: list[str]) -> _NodeTable:
    names = [*NODE, *([column] if isinstance(column, str) else [])]
    clues = Clues(names=names, known=known, header_is_usual=True)
    keyed = KeyedTable(table, clues, "a node and its attributes", notes)
    keyed.require(width=1)
    top, (found, lines) = keyed.top, keyed.read(keyed.columns)
    columns = []
    for raw, codes in found:
        texts = [canonical(unguard_cell(text)) for text in clean_all(raw)]
        for code in missing_cells(raw):
            texts[code] = texts[code] if texts[code] in known else ""
        columns.append([texts[code] for code in codes.tolist()])
    if len(names := top.names) != top.width:
        notes.append("there is no header, so the attributes are called by their columns' numbers")
        names = [str(at + 1) for at in range(top.width)]
    # A column also goes by its caption, such as the question that Qualtrics puts below `Q3`.
    for at, caption in enumerate(top.captions):
        if key(caption) != key(names[at]):
            names, columns = [*names, caption], [*columns, columns[at]]
    return _tidied(names, columns, lines.tolist())


def _tidied(names: list[str], columns: list[list[str]], lines: list[int]) -> _NodeTable:
    """Give each column a name of its own. A nameless one is a library's index, or else padding."""
    kept: dict[str, list[str]] = {}
    for at, (name, cells) in enumerate(zip(names, columns, strict=True)):
        if name in kept:
            name = f"{name} ({at + 1})"
        if name or any(cells):
            kept[name or ("index" if "index" not in (*names, *kept) else str(at + 1))] = cells
    return _NodeTable(list(kept), list(kept.values()), lines)


def _matching_column(table: _NodeTable, known: Lookup) -> int:
    """Return the column with most of the labels, fewest repeats and the likeliest name."""
    nodes = [known.numbers_of(cells) for cells in table.columns]
    hits = [len(set(found) - {-1}) for found in nodes]
    best = max(hits, default=0)
    if not best or best < thresholds.MATCHED_NODES * min(len(table.lines), len(known.numbers)):
        raise InputError(
            f"none of the columns {listed(table.names, 12)} holds the network's labels, such as "
            f"{listed(list(known.numbers), 3)}; name it with --node-column"
        )
    close = [at for at, count in enumerate(hits) if count >= thresholds.CLOSE_MATCH * best]
    repeats = {at: sum(node >= 0 for node in nodes[at]) - hits[at] for at in close}
    close = [at for at in close if repeats[at] == min(repeats.values())]
    names = {at: key(table.names[at]) for at in close}
    close = (
        [at for at in close if names[at] in NODE or names[at].endswith("id")]
        or [at for at in close if names[at] not in ("index", "unnamed0")]
        or close
    )
    close = [at for at in close if hits[at] == max(hits[other] for other in close)]
    if any(nodes[at] != nodes[close[0]] for at in close):
        raise InputError(
            f"the columns {listed([table.names[at] for at in close])} all match the network's "
            "labels; name the right one with --node-column"
        )
    return close[0]


def _rows_of_nodes(
    table: _NodeTable, ids: int, network: Network, known: Lookup, notes: list[str]
) -> tuple[list[int], list[str]]:
    """Return each node's row or -1, and the labels of the nodes that only the table has."""
    cells = table.columns[ids]
    added: dict[str, int] = {}
    row_of, repeats = [-1] * network.nodes, 0
    numeric = all(map(str.isdigit, network.labels))
    others = [c for name, c in zip(table.names, table.columns, strict=True) if name != "index"]
    for row, (label, node) in enumerate(zip(cells, known.numbers_of(cells), strict=True)):
        word = label or next(filter(None, (column[row] for column in table.columns)), "")
        if node < 0 and (label == table.names[ids] or key(word) in TOTAL):
            notes.append(f"skipped line {table.lines[row]}, which has {shown(word)} for a node")
            continue
        if not label:
            raise InputError(f"line {table.lines[row]}: {shown(table.names[ids])} is empty")
        if node < 0:
            if numeric and not any(map(str.isdigit, label)):
                raise InputError(
                    f"line {table.lines[row]} is not a node: it has {shown(label)} where the "
                    "network has whole numbers; remove it if it is a remark, or else give it an id"
                )
            node = added.setdefault(label.removesuffix(".0") if numeric else label, len(row_of))
            row_of += [-1] * (node == len(row_of))
        if (earlier := row_of[node]) < 0:
            row_of[node] = row
        elif all(column[earlier] == column[row] for column in others):
            repeats += 1
        else:
            raise InputError(
                f"node {shown(label)} has two different rows, line {table.lines[earlier]} and "
                f"line {table.lines[row]}; if ids restart in each village or class, name that "
                "column with --within, and otherwise merge the rows"
            )
    limits.check_size(len(row_of))
    absent = [label for label, row in zip(network.labels, row_of, strict=False) if row < 0]
    _check_match(table, ids, absent, list(added), network)
    if repeats:
        notes.append(f"dropped {counted(repeats, 'repeated row')}")
    if added:
        notes.append(f"added {counted(len(added), 'node')} without a tie: {listed(list(added))}")
    if absent:
        notes.append(f"there is no row for {counted(len(absent), 'node')}: {listed(absent)}")
    return row_of, list(added)


def _check_match(
    table: _NodeTable, ids: int, absent: list[str], added: list[str], network: Network
) -> None:
    """Refuse a label that is spelt another way, which would make two nodes of one person."""
    if len(absent) == network.nodes:
        raise InputError(
            f"column {shown(table.names[ids])} has {listed(added, 3)}, but the network has "
            f"{listed(absent, 3)}"
        )
    keys = resemblances([*absent, *added])
    twins = dict(zip(keys, absent, strict=False))
    for alike, label in zip(keys[len(absent) :], added, strict=True):
        if alike in twins:
            raise InputError(
                f"the table has {shown(label)} where the network has {shown(twins[alike])}; spell "
                "them alike"
            )


def _check_encoding(added: list[str], known: Lookup, encoding: str | None) -> None:
    """Refuse nodes that seem new only because the one --encoding for all files garbled them."""
    for label in added if encoding else ():
        if (meant := label.encode(str(encoding), "replace").decode(errors="replace")) in known:
            raise InputError(
                f"read as {encoding}, it has {shown(label)} where the network has {shown(meant)}; "
                "save all files in one encoding"
            )
