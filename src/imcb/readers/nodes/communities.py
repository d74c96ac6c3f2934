"""A file that gives each node's community."""

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition, partition_from_names
from imcb.network.graph import Network
from imcb.readers.nodes import keyed
from imcb.readers.tables.cells import by_first_appearance, clean
from imcb.readers.tables.labels import Lookup, note_lookalikes, number_labels, resemblances
from imcb.support.files import PathLike
from imcb.support.messages import counted, listed, shown
from imcb.support.safe_csv import unguard_cell

_LIKELY_NAMES = ("communit", "group|member|department|region|label", "node")
_KIND = keyed.Kind("node", "community", keyed.NODE_NAMES, keyed.COMMUNITY_NAMES, bool)


def read_communities(
    path: PathLike, network: Network, notes: list[str], *, encoding: str | None = None
) -> Partition:
    """Read `node,community` rows. Every node needs exactly one community."""
    with keyed.notes_on(path, notes) as own:
        wanted = "a community file"
        origin, content = keyed.open_text(path, wanted, _LIKELY_NAMES, encoding, own)
        known = Lookup(network.numbers)
        keys, values, lines = keyed.read_pairs(
            keyed.as_table(origin, content, wanted), _KIND, known, own
        )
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
        note_lookalikes(names, "communities", own)
    return partition_from_names(map(names.__getitem__, community.tolist()))


def _against(missing: list[str], strangers: list[str]) -> str:
    """Name the missing nodes, and what the file has in their place."""
    if not strangers:
        return listed(missing)
    wanted = resemblances(missing[:1])[0]
    keys = dict(zip(strangers, resemblances(strangers), strict=True))
    strangers = sorted(strangers, key=lambda label: keys[label] != wanted)
    return f"{listed(missing)}; the file has {listed(strangers, 3)}, which the network does not"
