"""Checking the grid against its networks, publishing those, and clearing away earlier grids."""

import shutil
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.network.storage import load_network, load_partition
from imcb.study.keys import short_key_in
from imcb.support.files import replacing
from imcb.support.safe_csv import write_rows


def check_demands(name: str, demands: Mapping[str, Any], facts: Mapping[str, Any]) -> None:
    """Refuse a grid that asks of a network what it cannot give, before any run is paid for."""
    check_total(name, demands["total"], facts["nodes"])
    if demands["lt"] and facts["against_lt"]:
        raise InputError(f"models: on {name}, {facts['against_lt']}, or give it `models: [ic]`")


def check_total(name: str, total: int, nodes: int) -> None:
    if total > nodes:
        raise InputError(f"total: {name} has {nodes:,} nodes, so it cannot have {total:,} seeds")


def publish(network: str, partition: str, network_copy: str, table: str) -> None:
    """Put a network and its communities where the report and the user look for them."""
    with replacing(network_copy) as scratch:
        shutil.copyfile(network, scratch)
    groups = load_partition(partition)
    names = (groups.names[community] for community in groups.community.tolist())
    write_rows(table, ["node", "community"], zip(load_network(network).labels, names, strict=True))


def remove_others(wanted: Sequence[str]) -> None:
    """Delete the files of earlier grids that lie beside these, and are of their kind."""
    first = Path(wanted[0])
    for path in set(first.parent.glob(f"*{first.suffix}")).difference(map(Path, wanted)):
        path.unlink(missing_ok=True)


def remove_outdated(folder: Path, keys_in_use: Collection[str]) -> None:
    """Delete the jobs' files that no longer belong to the study. Their runs stay in the store."""
    for path in list(folder.rglob("*")):
        if (key := short_key_in(path)) and key not in keys_in_use:
            path.unlink(missing_ok=True)
