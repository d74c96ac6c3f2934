"""What is known about each node, and the communities that it implies."""

from collections.abc import Sequence

from imcb.errors import InputError
from imcb.network.communities import Partition, partition_from_names
from imcb.network.graph import Network
from imcb.support.messages import counted, did_you_mean, listed, shown

BLANK = "(blank)"


def attribute(network: Network, name: object, flag: str) -> Sequence[str]:
    """One text per node, "" for a blank. `flag` opens the message if there is no such attribute."""
    known, wanted = network.attributes, str(name)
    if wanted in known:
        return known[wanted]
    if len(alike := [n for n in known if n.casefold() == wanted.strip().casefold()]) == 1:
        return known[alike[0]]
    held = (
        f"the attributes are {listed(list(known), 20)}{did_you_mean(wanted, known)}"
        if known
        else "they have none (--nodes FILE reads them from a table)"
    )
    raise InputError(f"{flag}: the nodes have no attribute {shown(wanted)}; {held}")


def group_by(network: Network, names: str | Sequence[str], notes: list[str]) -> Partition:
    """A community for each value of an attribute, or each combination of several."""
    names = list(dict.fromkeys([names] if isinstance(names, str) else names))
    columns = [attribute(network, name, "--group-by") for name in names]
    for name, column in zip(names, columns, strict=True):
        if not any(column):
            raise InputError(f"--group-by: attribute {shown(name)} is blank for every node")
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
