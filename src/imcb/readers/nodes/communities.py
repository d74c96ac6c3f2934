"""A file that gives each node's community."""

import re

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition, partition_from_names
from imcb.network.graph import Network
from imcb.readers import thresholds
from imcb.readers.cells.interning import by_first_appearance, clean_all
from imcb.readers.cells.labels import (
    Lookup,
    ask_about_lookalikes,
    lookalikes,
    number_labels,
    split_names,
)
from imcb.readers.cells.numerals import is_number
from imcb.readers.cells.rows import Table
from imcb.readers.nodes.key_value_tables import KeyedTable, as_table, opened, with_sites
from imcb.readers.nodes.member_lists import Pairs, read_lists
from imcb.readers.questions import Question
from imcb.readers.tables.header import Clues
from imcb.readers.vocabulary import COMMUNITY, NODE, find_column, key
from imcb.support.files import PathLike
from imcb.support.messages import counted, listed, shown
from imcb.support.safe_csv import unguard_cell

_LIKELY_NAMES = ("communit", "group|member|department|region|label", "node")


def read_communities(
    path: PathLike, network: Network, notes: list[str], *, encoding: str | None = None
) -> Partition:
    """Read `node,community` rows, or a community from each line. Each node needs exactly one."""
    known = Lookup(network.numbers)
    with opened(path, "community file", _LIKELY_NAMES, known, encoding) as (content, own):
        table = with_sites(as_table(content), network.read.get("within", ()), known)
        keys, values, lines, name = read_lists(table, known, own) or _read_pairs(table, known, own)
        labels = keys.texts()
        nodes = np.array(known.numbers_of(labels), dtype=np.int32)
        strangers = list(dict.fromkeys(labels[row] for row in np.flatnonzero(nodes < 0)))
        groups, used = by_first_appearance(values.codes[nodes >= 0], len(values.raw))
        names, merged = number_labels([values.raw[code] for code in used.tolist()], own)
        names, groups = [unguard_cell(text) for text in names], merged[groups]
        nodes, lines = nodes[nodes >= 0], lines[nodes >= 0]

        if (blank := np.array([not text for text in names], dtype=bool)[groups]).any():
            row = np.argmax(blank)
            label = shown(network.labels[nodes[row]])
            raise InputError(f"line {lines[row]}: node {label} has no community")
        community = np.full(network.nodes, -1, dtype=np.int32)
        community[nodes] = groups
        if (clashes := community[nodes] != groups).any():
            rows = np.flatnonzero(nodes == nodes[np.argmax(clashes)])
            one, other = rows[0], rows[np.argmax(groups[rows] != groups[rows[0]])]
            raise InputError(
                f"node {shown(network.labels[nodes[one]])} is in two communities, "
                f"{shown(names[groups[one]])} (line {lines[one]}) and "
                f"{shown(names[groups[other]])} (line {lines[other]})"
            )
        if missing := [network.labels[node] for node in np.flatnonzero(community < 0).tolist()]:
            theirs = lookalikes(missing[0], strangers) or strangers
            has = f"; the file has {listed(theirs, 3)}, which the network does not"
            raise InputError(f"no community for node {listed(missing)}{has * bool(strangers)}")

        if strangers:
            count = counted(len(strangers), "node")
            own.append(f"ignored {count} that the network does not have: {listed(strangers)}")
        if repeats := len(nodes) - network.nodes:
            own.append(f"dropped {counted(repeats, 'repeated row')}")
        _check_names(names, name, network.nodes)
        ask_about_lookalikes(names, own)
    notes += own
    return partition_from_names(map(names.__getitem__, community.tolist()))


def _read_pairs(table: Table, known: Lookup, notes: list[str]) -> Pairs:
    _refuse_overlap(table, known)
    clues = Clues(names=NODE + COMMUNITY, known=known, header_is_usual=True)
    keyed = KeyedTable(table, clues, "a node and its community", notes)
    keyed.require(width=2)
    names, group = keyed.names, find_column(keyed.names, COMMUNITY)
    node = keyed.key_column(NODE, [group])
    if group is None:
        group, *rivals = keyed.others(node)
        if rivals and any(names) and any(keyed.cells[group]):
            raise keyed.ask_for_community([group, *rivals])
    is_plain = key(names[group]) in COMMUNITY or (not any(names) and (node, group) == (0, 1))
    if key(names[group]) != "community" and (len(names) > 2 or not is_plain):
        one, other = (shown(names[at]) if any(names) else at + 1 for at in (node, group))
        reading = f"column {one} is the node and column {other} its community"
        # Among several columns that could group the nodes, only a heading shows which is meant.
        fitting = [at for at in keyed.others(node) if key(names[at]) in COMMUNITY]
        if len(fitting or keyed.others(node)) > 1:
            otherwise = "if not, give the file as --nodes, and name the column with --group-by"
            reading = Question(f"it seems that {reading}", kind="columns", otherwise=otherwise)
        notes.append(reading)
    table.check_ids(names[node], names[group])
    (keys, values), lines = keyed.read([node, group])
    if table.sheet.labels:
        values = values._replace(raw=table.sheet.labelled(names[group], clean_all(values.raw)))
    return Pairs(keys, values, lines, names[group])


def _refuse_overlap(table: Table, known: Lookup) -> None:
    """A row such as `3 1 2` among pairs puts a node into two communities."""
    rows = [row for row in table.head if not row.marked]
    pairs = [row.cells for row in rows if row.filled == 2 and row.cells[0] in known]
    names = {cells[1] for cells in pairs if len(cells) > 1}
    for row in rows if 2 * len(pairs) > len(rows) else ():
        cells = [cell for cell in row.cells[1:] if cell]
        if len(cells) == 1:
            cells = split_names(
                cells[0], r"[\s,;|]" if re.fullmatch(r"[\d\s,;|]+", cells[0]) else "[;|]"
            )
        if row.cells[0] in known and len(set(cells)) > 1 and names.issuperset(cells):
            raise InputError(
                f"line {row.line}: node {shown(row.cells[0])} is in two communities, "
                f"{shown(cells[0])} and {shown(cells[1])}"
            )


def _check_names(names: list[str], column: str, nodes: int) -> None:
    """Refuse a column of the nodes' own names, which would make each node a community."""
    if key(column) in COMMUNITY or nodes < thresholds.TINY_GROUP:
        return
    is_name = key(column) in ("label", "name") and not all(map(is_number, names))
    most = thresholds.OWN_NAMES if is_name else thresholds.OWN_VALUES
    if len(names) > most * nodes and (column or nodes >= thresholds.LEAST_ROWS):
        raise InputError(
            f"{f'column {shown(column)}' if column else 'the second column'} has "
            f"{len(names):,} values for {nodes:,} nodes, so it holds names and not communities; "
            "if it does hold them, call it community"
        )
