"""What is known about each node, and the communities that it implies."""

from collections.abc import Sequence

from imcb.errors import InputError
from imcb.network.communities import Partition, partition_from_names
from imcb.network.graph import Network
from imcb.support.messages import counted, did_you_mean, listed, shown

BLANK, NO_ROW = "(blank)", "(no row)"


def attribute(network: Network, name: object, flag: str) -> Sequence[str]:
    """Return a text for each node, "" for a blank. `flag` opens the message if there is none."""
    return network.attributes[_spelling(network, name, flag)]


def without_row(network: Network, name: object) -> set[int]:
    """Return the nodes that have no row in the table from which this attribute came."""
    return set(network.rowless.get(_spelling(network, name, ""), ()))


def with_no_row(network: Network, name: str) -> list[str]:
    """Return an attribute's texts, with "(no row)" for the nodes that its table lacks."""
    rowless = without_row(network, name)
    return [NO_ROW if v in rowless else text for v, text in enumerate(network.attributes[name])]


def _spelling(network: Network, name: object, flag: str) -> str:
    known, wanted = network.attributes, str(name)
    if wanted in known:
        return wanted
    if len(alike := [n for n in known if n.casefold() == wanted.strip().casefold()]) == 1:
        return alike[0]
    held = (
        f"the attributes are {listed(list(known), 20)}{did_you_mean(wanted, known)}"
        if known
        else "they have none (--nodes FILE reads them from a table)"
    )
    raise InputError(f"{flag}: the nodes have no attribute {shown(wanted)}; {held}")


def group_by(network: Network, names: str | Sequence[str], notes: list[str]) -> Partition:
    """Make a community of each value of an attribute, or each combination of several."""
    names = list(dict.fromkeys([names] if isinstance(names, str) else map(str, names)))
    columns = [with_no_row(network, _spelling(network, name, "--group-by")) for name in names]
    for name, column in zip(names, columns, strict=True):
        if set(column) <= {"", NO_ROW}:
            raise InputError(f"--group-by: attribute {shown(name)} is blank for every node")
        if rowless := without_row(network, name):
            count = counted(len(rowless), "node")
            notes.append(f"no row gives {shown(name)} for {count}, grouped as {shown(NO_ROW)}")
        if blanks := sum(not value for value in column):
            notes.append(
                f"{shown(name)} is blank for {counted(blanks, 'node')}, grouped as {shown(BLANK)}"
            )
    rows = list(zip(*columns, strict=True))
    called = {row: " & ".join(value or BLANK for value in row) for row in dict.fromkeys(rows)}
    if len(set(called.values())) < len(called):
        twice = next(name for name in called.values() if list(called.values()).count(name) > 1)
        raise InputError(f"--group-by: two groups would be called {shown(twice)}; rename a value")
    if len(called) == network.nodes > 2:
        notes.append(f"no two nodes share their {listed(names)}, so each is a community of its own")
    return partition_from_names(map(called.__getitem__, rows))
