"""Sizes past which input is refused, before memory is set aside for it."""

from imcb.errors import InputError

NODES = 10**8
ARCS = 10**9
# Nodes that cost a file nothing, because only a size line declares them.
UNLISTED_NODES = 10**7
UNPACKED_BYTES = 16 * 2**30
# A gzip or bzip2 stream does not state its size. Real networks shrink 3 to 50 times.
PACKING_RATIO = 200
ALWAYS_UNPACKED_BYTES = 128 * 2**20
NESTED_ARCHIVES = 4
ARCHIVE_MEMBERS = 100_000


def check_size(nodes: int = 0, arcs: int = 0, unlisted: int = 0) -> None:
    for count, limit, what in (
        (nodes, NODES, "nodes"),
        (arcs, ARCS, "arcs"),
        (unlisted, UNLISTED_NODES, "declared nodes without an edge"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")


def check_unpacked(unpacked: int, packed: int) -> None:
    if unpacked > UNPACKED_BYTES:
        raise InputError(f"larger than the limit of {UNPACKED_BYTES / 2**30:g} GiB")
    if unpacked > max(ALWAYS_UNPACKED_BYTES, PACKING_RATIO * packed):
        raise InputError(
            f"unpacks to more than the limit of {PACKING_RATIO} times its size; if it is genuine, "
            "unpack it first"
        )
