"""A collection of RR-T-sets (the paper's Definition 6), its index, and its file format."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.errors import InputError
from imcb.support.files import PathLike, load_arrays, save_arrays
from imcb.support.primitives import ONE, prefetch
from imcb.support.threads import run_together

_FORMAT, _VERSION = "imcb RR-set", 1
_ENTRIES_PER_THREAD = 100_000  # below this, a thread costs more than it saves
_LOOK_AHEAD = np.uint64(24)


class Index(NamedTuple):
    """Node v is in the sets `sets[start[v]:start[v + 1]]`, ascending."""

    start: np.ndarray
    sets: np.ndarray


class RRSets:
    """Sets of node numbers: set i is `members[start[i]:start[i + 1]]`, its root first.

    >>> sets = RRSets(3, np.array([0, 2, 3]), np.array([1, 0, 2]))
    >>> len(sets), sets[0].tolist(), sets.spread([0])
    (2, [1, 0], 1.5)
    """

    def __init__(self, nodes: int, start: np.ndarray, members: np.ndarray) -> None:
        self.nodes = nodes
        self.start = np.ascontiguousarray(start, np.int64)
        self.members = np.ascontiguousarray(members, np.int32)
        self._index: Index | None = None

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, number: int) -> np.ndarray:
        number = range(len(self))[number]
        return self.members[self.start[number] : self.start[number + 1]]

    def __repr__(self) -> str:
        return f"<RRSets: {len(self)} sets, {len(self.members)} entries, {self.nodes} nodes>"

    @property
    def index(self) -> Index:
        return self.build_index(1)

    def build_index(self, threads: int) -> Index:
        """The node-to-set index, built on first use."""
        if self._index is None:
            self._index = self._transposed(threads)
        return self._index

    def _transposed(self, threads: int) -> Index:
        entries = len(self.members)
        threads = max(1, min(threads, entries // max(_ENTRIES_PER_THREAD, self.nodes)))
        cuts = np.searchsorted(self.start, np.arange(threads + 1) * entries // threads)
        members = self.members.view(np.uint32)
        cursors = np.zeros((threads, self.nodes), np.uint32 if entries < 2**32 else np.uint64)
        shares = [
            (self.start[cuts[t] : cuts[t + 1] + 1], members, cursors[t]) for t in range(threads)
        ]
        run_together([partial(_count, *share) for share in shares])
        index = Index(np.empty(self.nodes + 1, np.int64), np.empty(entries, np.int32))
        _lay_out(cursors, index.start)
        run_together(
            [partial(_scatter, *share, cuts[t], index.sets) for t, share in enumerate(shares)]
        )
        return index

    def spread(self, seeds: Iterable[int]) -> float:
        """n times the share of sets that hold one of these node numbers (Equation 14)."""
        start, sets = self.index
        covered = np.zeros(len(self), bool)
        for node in seeds:
            if not isinstance(node, int | np.integer) or not 0 <= node < self.nodes:
                raise InputError(f"{node!r} is not a node number from 0 to {self.nodes - 1}")
            covered[sets[start[node] : start[node + 1]]] = True
        return self.nodes * float(covered.mean())

    def part(self, first: int, count: int) -> "RRSets":
        """`count` sets from number `first` on, sharing this collection's memory."""
        if not 0 <= first <= first + count <= len(self):
            raise InputError(f"sets {first} to {first + count} asked for, of {len(self)}")
        start = self.start[first : first + count + 1]
        return RRSets(self.nodes, start - start[0], self.members[start[0] : start[-1]])

    def where(self, keep: np.ndarray) -> "RRSets":
        """The sets that are true in the mask `keep`."""
        return self._copied(np.arange(len(self))[keep], np.empty(0, bool))

    def restricted(self, keep: np.ndarray) -> "RRSets":
        """The same sets with only the nodes that are true in the mask `keep`."""
        return self._copied(np.arange(len(self)), np.array(keep, bool)[np.arange(self.nodes)])

    def _copied(self, sets: np.ndarray, wanted: np.ndarray) -> "RRSets":
        room = (self.start[sets + 1] - self.start[sets]).sum()
        start, members = np.zeros(len(sets) + 1, np.int64), np.empty(room, np.int32)
        _copy_sets(self.start, self.members.view(np.uint32), sets, wanted, start, members)
        members.resize(start[-1], refcheck=False)
        return RRSets(self.nodes, start, members)

    @classmethod
    def concatenate(cls, parts: Sequence["RRSets"]) -> "RRSets":
        if len(parts) == 1:
            return parts[0]
        if len({part.nodes for part in parts}) != 1:
            raise InputError("only RR-T-sets of one network can be joined")
        sizes = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
        members = np.concatenate([part.members for part in parts])
        return cls(parts[0].nodes, np.cumsum(sizes), members)

    def save(self, path: PathLike) -> None:
        arrays = {"nodes": np.array(self.nodes, np.int64), "start": self.start}
        save_arrays(path, _FORMAT, _VERSION, {**arrays, "members": self.members})

    @classmethod
    def load(cls, path: PathLike) -> "RRSets":
        arrays = load_arrays(path, _FORMAT, _VERSION)
        try:
            nodes, start, members = int(arrays["nodes"]), arrays["start"], arrays["members"]
            # Kernels do not check bounds, so a damaged file must stop here.
            sound = (
                start[0] == 0
                and start[-1] == len(members)
                and (np.diff(start) > 0).all()
                and members.min(initial=0) >= 0
                and members.max(initial=0) < nodes
            )
        except (KeyError, IndexError, TypeError, ValueError):
            sound = False
        if not sound:
            raise InputError(f"{path}: the RR-T-sets in this file are damaged")
        return cls(nodes, start, members)


@kernel(allocates=False)
def _copy_sets(
    start: np.ndarray,
    members: np.ndarray,
    kept: np.ndarray,
    wanted: np.ndarray,
    new_start: np.ndarray,
    new_members: np.ndarray,
) -> None:
    written = np.uint64(0)
    for i, number in enumerate(kept):
        for entry in range(np.uint64(start[number]), np.uint64(start[number + 1])):
            new_members[written] = members[entry]
            written += np.uint64(wanted[members[entry]]) if len(wanted) else ONE
        new_start[i + 1] = written


@kernel
def _count(start: np.ndarray, members: np.ndarray, counts: np.ndarray) -> None:
    for entry in range(np.uint64(start[0]), np.uint64(start[-1])):
        counts[members[entry]] += ONE


@kernel
def _lay_out(cursors: np.ndarray, start: np.ndarray) -> None:
    """Turn each thread's counts into where it writes, so that sets stay in order."""
    total = np.int64(0)
    for node in range(cursors.shape[1]):
        start[node] = total
        for thread in range(len(cursors)):
            count = np.int64(cursors[thread, node])
            cursors[thread, node] = total
            total += count
    start[-1] = total


@kernel
def _scatter(
    start: np.ndarray, members: np.ndarray, cursor: np.ndarray, first_set: int, sets: np.ndarray
) -> None:
    last = np.uint64(len(members) - 1)
    for number in range(len(start) - 1):
        for entry in range(np.uint64(start[number]), np.uint64(start[number + 1])):
            prefetch(cursor, members[min(entry + _LOOK_AHEAD + _LOOK_AHEAD, last)])
            prefetch(sets, cursor[members[min(entry + _LOOK_AHEAD, last)]])
            node = members[entry]
            sets[cursor[node]] = first_set + number
            cursor[node] += ONE
