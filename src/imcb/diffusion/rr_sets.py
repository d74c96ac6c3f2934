"""A collection of RR sets (the paper's RR-T-sets, Definition 6), its index, and its file format."""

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
_LOOK_AHEAD = np.uint64(24)  # how many entries ahead to prefetch


class Index(NamedTuple):
    """The sets by node: node v is in the sets `sets[start[v]:start[v + 1]]`, which ascend."""

    start: np.ndarray
    sets: np.ndarray


class RRSets:
    """A collection of reverse-reachable sets (RR sets), stored as two flat arrays.

    A set holds the nodes that would reach a random root in one random draw of the model. Nodes are
    given by number: node v is `network.labels[v]`. `imcb.sample_rr_sets` draws such a collection.
    `len(sets)` is the number of sets, and `sets[i]` is an array of the members of set i, with its
    root first.

    Parameters
    ----------
    nodes : int
        The number of nodes in the network.
    start : array_like of int
        Where each set begins in `members`, followed by the length of `members`.
    members : array_like of int
        The members of all sets, one set after another. They are not checked, and must lie from 0
        to `nodes - 1`.

    Attributes
    ----------
    nodes : int
        The number of nodes in the network.
    start : numpy.ndarray of int64
        Set i is `members[start[i]:start[i + 1]]`.
    members : numpy.ndarray of int32
        The members of all sets.
    index : Index
        The sets that hold each node, built on first use. See `build_index`.

    Examples
    --------
    >>> from imcb import RRSets
    >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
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
        """The sets that hold each node, as `build_index` returns them."""
        return self.build_index(1)

    def build_index(self, threads: int) -> Index:
        """List the sets that hold each node. The index is built once and then kept.

        Parameters
        ----------
        threads : int
            The most threads to use. The result does not depend on it.

        Returns
        -------
        Index
            Two arrays, `start` and `sets`. Node v is in the sets `sets[start[v]:start[v + 1]]`,
            which ascend.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> index = sets.build_index(threads=1)
        >>> index.sets[index.start[2] : index.start[3]].tolist()
        [1]
        """
        if self._index is None:
            self._index = self._transposed(threads)
        return self._index

    def _transposed(self, threads: int) -> Index:
        """Build the index by a counting sort, in which each thread takes a run of the sets."""
        entries = len(self.members)
        threads = max(1, min(threads, entries // max(_ENTRIES_PER_THREAD, self.nodes)))
        cuts = np.searchsorted(self.start, np.arange(threads + 1) * entries // threads)
        members = self.members.view(np.uint32)
        cursors = np.zeros((threads, self.nodes), np.uint32 if entries < 2**32 else np.uint64)
        shares = [
            (self.start[cuts[t] : cuts[t + 1] + 1], members, cursors[t]) for t in range(threads)
        ]
        run_together([partial(_count_members, *share) for share in shares])
        index = Index(np.empty(self.nodes + 1, np.int64), np.empty(entries, np.int32))
        _counts_to_cursors(cursors, index.start)
        run_together(
            [partial(_write_index, *share, cuts[t], index.sets) for t, share in enumerate(shares)]
        )
        return index

    def spread(self, seeds: Iterable[int]) -> float:
        """Estimate the spread of a seed set, by the paper's Equation 14.

        The estimate is too high for seeds that were chosen on these same sets.

        Parameters
        ----------
        seeds : iterable of int
            Node numbers, not labels.

        Returns
        -------
        float
            The number of nodes times the share of the sets that hold a seed.

        Raises
        ------
        InputError
            If a seed is not a node number.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> sets.spread([0]), sets.spread([0, 2])
        (1.5, 3.0)
        """
        start, sets = self.index
        covered = np.zeros(len(self), bool)
        for node in seeds:
            if not isinstance(node, int | np.integer) or not 0 <= node < self.nodes:
                raise InputError(f"{node!r} is not a node number from 0 to {self.nodes - 1}")
            covered[sets[start[node] : start[node + 1]]] = True
        return self.nodes * float(covered.mean())

    def part(self, first: int, count: int) -> "RRSets":
        """Take a run of consecutive sets, without copying their members.

        Parameters
        ----------
        first : int
            The number of the first set to take, from 0.
        count : int
            How many sets to take.

        Returns
        -------
        RRSets
            Those sets. They share memory with this collection.

        Raises
        ------
        InputError
            If the collection does not have all of those sets.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> [members.tolist() for members in sets.part(1, 1)]
        [[2]]
        """
        if not 0 <= first <= first + count <= len(self):
            raise InputError(f"sets {first} to {first + count} asked for, of {len(self)}")
        start = self.start[first : first + count + 1]
        return RRSets(self.nodes, start - start[0], self.members[start[0] : start[-1]])

    def where(self, keep: np.ndarray) -> "RRSets":
        """Copy some of the sets.

        Parameters
        ----------
        keep : array_like of bool
            One entry for each set, true for those to keep.

        Returns
        -------
        RRSets
            The kept sets, in their order.

        Raises
        ------
        IndexError
            If `keep` does not have one entry for each set.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> [members.tolist() for members in sets.where([True, False])]
        [[1, 0]]
        """
        return self._copied(np.arange(len(self))[keep], np.empty(0, bool))

    def restricted(self, keep: np.ndarray) -> "RRSets":
        """Copy all sets, leaving some nodes out of them.

        Parameters
        ----------
        keep : array_like of bool
            One entry for each node, true for those to keep.

        Returns
        -------
        RRSets
            As many sets as before. A set may have lost its root, or be empty.

        Raises
        ------
        IndexError
            If `keep` has fewer entries than there are nodes.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> [members.tolist() for members in sets.restricted([True, False, False])]
        [[0], []]
        """
        return self._copied(np.arange(len(self)), np.array(keep, bool)[np.arange(self.nodes)])

    def _copied(self, sets: np.ndarray, wanted: np.ndarray) -> "RRSets":
        """Copy the sets with these numbers, with only the `wanted` nodes unless that is empty."""
        room = (self.start[sets + 1] - self.start[sets]).sum()
        start, members = np.zeros(len(sets) + 1, np.int64), np.empty(room, np.int32)
        _copy_sets(self.start, self.members.view(np.uint32), sets, wanted, start, members)
        members.resize(start[-1], refcheck=False)
        return RRSets(self.nodes, start, members)

    @classmethod
    def concatenate(cls, parts: Sequence["RRSets"]) -> "RRSets":
        """Join collections that were drawn on the same network.

        Parameters
        ----------
        parts : sequence of RRSets
            One or more collections.

        Returns
        -------
        RRSets
            All their sets, in order. A single part is returned itself, and is not copied.

        Raises
        ------
        InputError
            If there is no part, or the parts differ in their number of nodes.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> len(RRSets.concatenate([sets, sets]))
        4
        """
        if len(parts) == 1:
            return parts[0]
        if len({part.nodes for part in parts}) != 1:
            raise InputError("only RR sets of one network can be joined")
        sizes = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
        members = np.concatenate([part.members for part in parts])
        return cls(parts[0].nodes, np.cumsum(sizes), members)

    def save(self, path: PathLike) -> None:
        """Write the sets to an uncompressed `.npz` file, which `load` reads.

        Parameters
        ----------
        path : str or path-like
            The file to write. Missing folders are made, and a file that is already there is
            replaced only once the new one is complete.

        Raises
        ------
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sets.save(f"{folder}/sets.npz")
        ...     RRSets.load(f"{folder}/sets.npz")
        <RRSets: 2 sets, 3 entries, 3 nodes>
        """
        arrays = {"nodes": np.array(self.nodes, np.int64), "start": self.start}
        save_arrays(path, _FORMAT, _VERSION, {**arrays, "members": self.members})

    @classmethod
    def load(cls, path: PathLike) -> "RRSets":
        """Read sets that `save` wrote, in this release or an earlier one.

        Parameters
        ----------
        path : str or path-like
            The file to read.

        Returns
        -------
        RRSets
            The stored sets.

        Raises
        ------
        InputError
            If the file is missing, damaged or of another kind, or has a newer format than this
            release reads.

        Examples
        --------
        >>> from imcb import RRSets
        >>> sets = RRSets(3, [0, 2, 3], [1, 0, 2])  # the sets {1, 0} and {2}
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sets.save(f"{folder}/sets.npz")
        ...     RRSets.load(f"{folder}/sets.npz")
        <RRSets: 2 sets, 3 entries, 3 nodes>
        """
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
            raise InputError(f"{path}: the RR sets in this file are damaged")
        return cls(nodes, start, members)


@kernel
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
def _count_members(start: np.ndarray, members: np.ndarray, counts: np.ndarray) -> None:
    for entry in range(np.uint64(start[0]), np.uint64(start[-1])):
        counts[members[entry]] += ONE


@kernel
def _counts_to_cursors(cursors: np.ndarray, start: np.ndarray) -> None:
    """Turn each thread's counts into the places where it writes, so that sets stay in order."""
    total = np.int64(0)
    for node in range(cursors.shape[1]):
        start[node] = total
        for thread in range(len(cursors)):
            count = np.int64(cursors[thread, node])
            cursors[thread, node] = total
            total += count
    start[-1] = total


@kernel
def _write_index(
    start: np.ndarray, members: np.ndarray, cursor: np.ndarray, first_set: int, sets: np.ndarray
) -> None:
    """Write each set's number at the cursor of each of its members."""
    last = np.uint64(len(members) - 1)
    for number in range(len(start) - 1):
        for entry in range(np.uint64(start[number]), np.uint64(start[number + 1])):
            prefetch(cursor, members[min(entry + _LOOK_AHEAD + _LOOK_AHEAD, last)])
            prefetch(sets, cursor[members[min(entry + _LOOK_AHEAD, last)]])
            node = members[entry]
            sets[cursor[node]] = first_set + number
            cursor[node] += ONE
