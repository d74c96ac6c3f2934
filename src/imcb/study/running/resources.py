"""The threads, memory and run time that a job asks for, from the size of its input.

docs/cluster.md gives the measurements behind the constants. A profile that retries failed jobs
doubles memory and time with each attempt.
"""

import math
from dataclasses import dataclass

_START_MB = 500  # Python, numba and Snakemake's own process on the node
_START_MINUTES = 5  # enough to compile the kernels, should a node not share their cache
_ARCS_PER_THREAD = 20_000
_MAX_THREADS = 16
_LOADED_BYTES_PER_ARC = 60
_LOADED_BYTES_PER_NODE = 150


@dataclass(frozen=True)
class Need:
    """Bytes, and seconds on one core, beyond those of starting up."""

    memory: float = 0
    seconds: float = 0
    threads: int = 1

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(_START_MB + self.memory / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        # Twice the estimate, for slower machines.
        return math.ceil(_START_MINUTES + 2 * self.seconds / self.threads / 60) * 2 ** (attempt - 1)


@dataclass(frozen=True)
class Size:
    """A network's size, which is 0 until the network has been read."""

    nodes: int = 0
    arcs: int = 0

    def _loaded(self, memory: float, seconds: float) -> Need:
        loaded = _LOADED_BYTES_PER_ARC * self.arcs + _LOADED_BYTES_PER_NODE * self.nodes
        threads = min(1 + self.arcs // _ARCS_PER_THREAD, _MAX_THREADS)
        return Need(loaded + memory, self.arcs * 5e-7 * threads + seconds, threads)

    def communities(self, method: str) -> Need:
        if method == "cnm":
            return Need(1500 * self.arcs, 1e-5 * self.arcs**1.5)
        if method == "leiden":
            return Need(250 * self.arcs + 300 * self.nodes, 5e-6 * self.arcs)
        return Need(16 * self.arcs + 500 * self.nodes, 1e-5 * self.nodes)

    def sampling(self, sets: int) -> Need:
        """A set's size is unknown until it is drawn. This allows for that of 1/in-degree."""
        entries = sets * max(1, self.nodes) ** 0.4
        return self._loaded(8 * entries + 16 * sets, 1e-7 * entries)

    def solving_on_sets(self, file_bytes: int, runs: int) -> Need:
        return self._loaded(3 * file_bytes, 1e-7 * file_bytes * max(1, runs / 10))

    def greedy(self, beta: float, cascades: int, runs: int) -> Need:
        """Every node is a candidate in every round, and there may be a seed per 10 nodes."""
        rounds = max(beta, 0.1) * self.nodes
        return self._loaded(0, runs * rounds * self.nodes * cascades / 64 * self.arcs * 5e-9)

    def certified(self, max_memory: float, runs: int) -> Need:
        limit = max_memory * 2**30
        return self._loaded(1.25 * limit, runs * (60 + 1e-4 * self.arcs))

    def scoring(self, cascades: int, runs: int) -> Need:
        lanes = 64 * _MAX_THREADS * self.nodes
        return self._loaded(lanes, runs * cascades / 64 * self.arcs * 1e-6)


def reading(file_bytes: int, packed: bool) -> Need:
    text_bytes = file_bytes * (5 if packed else 1)
    return Need(10 * text_bytes, 2e-7 * text_bytes)


def copying(file_bytes: int) -> Need:
    """For jobs that hold their whole input and write it out again."""
    return Need(3 * file_bytes, 2e-8 * file_bytes)


def summarising(file_bytes: int) -> Need:
    """For jobs that hold their input as Python objects."""
    return Need(5e8 + 10 * file_bytes, 60 + 1e-6 * file_bytes)
