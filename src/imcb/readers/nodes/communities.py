"""A file that gives each node's community."""

import re

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition, partition_from_names
from imcb.network.graph import Network
from imcb.readers.nodes import keyed
from imcb.readers.nodes.member_lists import Pairs, read_lists
from imcb.readers.tables.cells import by_first_appearance, clean
from imcb.readers.tables.columns import COMMUNITY_NAMES, NODE_NAMES, key
from imcb.readers.tables.evidence import unpacked
from imcb.readers.tables.labels import Lookup, note_lookalikes, number_labels, resemblances
from imcb.readers.tables.numerals import is_number
from imcb.readers.tables.rows import Table
from imcb.support.files import PathLike
from imcb.support.messages import counted, listed, shown
from imcb.support.safe_csv import unguard_cell

_LIKELY_NAMES = ("communit", "group|member|department|region|label", "node")
_KIND = keyed.Kind("node", "community", NODE_NAMES, COMMUNITY_NAMES, bool)


def read_communities(
    path: PathLike, network: Network, notes: list[str], *, encoding: str | None = None
) -> Partition:
    """Read `node,community` rows, or a community from each line. Each node needs exactly one."""
    with keyed.notes_on(path, notes) as own:
        wanted = "a community file"
        origin, content = keyed.open_text(path, wanted, _LIKELY_NAMES, encoding, own)
        known = Lookup(network.numbers)
        table = keyed.as_table(origin, content, wanted)
        keys, values, lines = read_lists(table, known, own) or _read_pairs(table, known, own)
        nodes = known.find_all(keys.raw)[keys.codes]
        strangers = [
            clean(keys.raw[code]) for code in dict.fromkeys(keys.codes[nodes < 0].tolist())
        ]
        groups, used = by_first_appearance(values.codes[nodes >= 0], len(values.raw))
        names, groups = number_labels([values.raw[code] for code in used.tolist()], groups, own)
        names = [unguard_cell(name) for name in names]
        nodes, lines = nodes[nodes >= 0], lines[nodes >= 0]

        if (blank := np.array([not name for name in names], dtype=bool)[groups]).any():
            row = np.argmax(blank)
            label = shown(network.labels[nodes[row]])
            raise InputError(f"{origin}: line {lines[row]}: node {label} has no community")
        community = np.full(network.nodes, -1, dtype=np.int32)
        community[nodes] = groups
        if (clashes := community[nodes] != groups).any():
            rows = np.flatnonzero(nodes == nodes[np.argmax(clashes)])
            one, other = rows[0], rows[np.argmax(groups[rows] != groups[rows[0]])]
            raise InputError(
                f"{origin}: node {shown(network.labels[nodes[one]])} is in two communities, "
                f"{shown(names[groups[one]])} (line {lines[one]}) and "
                f"{shown(names[groups[other]])} (line {lines[other]})"
            )
        if missing := [network.labels[node] for node in np.flatnonzero(community < 0).tolist()]:
            raise InputError(f"{origin}: no community for node {_against(missing, strangers)}")

        if strangers:
            count = counted(len(strangers), "node")
            own.append(f"ignored {count} that the network does not have: {listed(strangers)}")
        if repeats := len(nodes) - network.nodes:
            own.append(f"dropped {counted(repeats, 'repeated row')}")
        _check_names(names, values.name, network.nodes, origin)
        note_lookalikes(names, "communities", own)
    return partition_from_names(map(names.__getitem__, community.tolist()))


def _read_pairs(table: Table, known: Lookup, notes: list[str]) -> Pairs:
    """A row such as `3 1 2` among pairs puts a node into two communities."""
    rows = keyed.data_rows(table, known)
    pairs = [row.cells for row in rows if row.filled == 2 and row.cells[0] in known]
    names = {cells[1] for cells in pairs if len(cells) > 1}
    for row in rows if 2 * len(pairs) > len(rows) else ():
        cells = [cell for cell in row.cells[1:] if cell]
        if len(cells) == 1:
            cells = unpacked(
                cells[0], r"[\s,;|]" if re.fullmatch(r"[\d\s,;|]+", cells[0]) else "[;|]"
            )
        if row.cells[0] in known and len(set(cells)) > 1 and names.issuperset(cells):
            raise InputError(
                f"{table.origin}: line {row.line}: node {shown(row.cells[0])} is in two "
                f"communities, {shown(cells[0])} and {shown(cells[1])}"
            )
    return keyed.read_pairs(table, _KIND, known, notes)


def _check_names(names: list[str], column: str, nodes: int, origin: str) -> None:
    """A column of the nodes' own names would make each node a community."""
    if key(column) in COMMUNITY_NAMES or nodes < 3:
        return
    is_name = key(column) in ("label", "name") and not all(map(is_number, names))
    if len(names) > nodes * (0.6 if is_name else 0.95) and (column or nodes > 4):
        raise InputError(
            f"{origin}: {f'column {shown(column)}' if column else 'the second column'} has "
            f"{len(names):,} values for {nodes:,} nodes, so it holds names and not communities; "
            "if it does hold them, call it community"
        )


def _against(missing: list[str], strangers: list[str]) -> str:
    """Name the missing nodes, and what the file has in their place."""
    if not strangers:
        return listed(missing)
    wanted = resemblances(missing[:1])[0]
    keys = dict(zip(strangers, resemblances(strangers), strict=True))
    strangers = sorted(strangers, key=lambda label: keys[label] != wanted)
    return f"{listed(missing)}; the file has {listed(strangers, 3)}, which the network does not"
