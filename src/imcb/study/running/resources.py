"""The threads, memory and run time that a job asks for, from the size of its input.

A profile that retries failed jobs doubles memory and time with each attempt. The constants leave
room above these peaks of resident memory, in GB:

    job                    10^7 arcs, measured   10^8, extrapolated   10^8, requested
    read the text file     0.62                  6                    17
    read the communities   0.48                  4                    7
    draw RR sets           0.34                  2                    17
    quick algorithms       0.54                  4                    22
    certified              0.49                  3 and max_memory     13
    score                  0.84                  7                    18

Each measurement is the larger of IC and LT on `planted_graph(1_000_000, 10_000_000, 1)` with its
own communities, β = 0.002, one replicate, ratio 0.95, 128 scoring cascades and two threads. The
extrapolation scales all but the interpreter's own 0.05 to 0.18 GB by ten. The requests are for 30
replicates and 16 threads. Leiden takes about 220 bytes an arc.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from imcb.solvers.registry import ALGORITHMS
from imcb.study.jobs.runs import NESTED, Run, solver_settings

_START_MB = 500  # Python, numba and Snakemake's own process on the node
_START_MINUTES = 5  # enough to compile the kernels, should a node not share their cache
_ARCS_PER_THREAD = 20_000
_MAX_THREADS = 16
_LOADED_BYTES_PER_ARC = 60
_LOADED_BYTES_PER_NODE = 150
# Seconds on one core, as measured on the paper's datasets. They decide how runs are batched.
_GREEDY_SECONDS = 4e-11  # for each round, candidate, cascade and arc
_PASS_SECONDS = 1e-9  # for each entry of the RR sets, in each pass over them
_PROOF_SECONDS, _PROOF_SECONDS_PER_ARC = 0.5, 1e-5
_FEWEST_ROUNDS = 10  # every community gets a seed, however small β is
_SET_SIZE_EXPONENT = 0.4  # under 1/in-degree, an RR set has up to about n^0.4 members
_BYTES_PER_LISTED_ARC, _ARCS_PER_NODE = 12, 4  # to guess the size of a network from its file


@dataclass(frozen=True)
class Need:
    """What a job needs beyond starting up: bytes, seconds on one core, and threads."""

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

    @classmethod
    def of_file(cls, file_bytes: int) -> "Size":
        """Guess the size of a network that has not been read yet."""
        arcs = file_bytes // _BYTES_PER_LISTED_ARC
        return cls(arcs // _ARCS_PER_NODE, arcs)

    def likely_seconds(self, runs: Sequence[Run]) -> float:
        """Estimate how long a batch takes to solve. The requests below are far more generous."""
        largest = max(run.beta for run in runs)
        made = (run for run in runs if run.algorithm != NESTED or run.beta == largest)
        return sum(map(self._likely_seconds, made))

    def _likely_seconds(self, run: Run) -> float:
        nodes, arcs, keys = max(1, self.nodes), max(1, self.arcs), dict(run.settings)
        settings = solver_settings(keys)
        if run.algorithm in ALGORITHMS and "greedy_runs" in keys:
            rounds = run.beta * nodes + _FEWEST_ROUNDS
            return _GREEDY_SECONDS * rounds * nodes * settings.greedy_runs * arcs
        if run.algorithm in ALGORITHMS and "confidence" in keys:
            return _PROOF_SECONDS + _PROOF_SECONDS_PER_ARC * arcs
        passes = settings.steps * (settings.gradient_samples or 1) if "dt" in keys else 1
        return _PASS_SECONDS * passes * settings.theta * nodes**_SET_SIZE_EXPONENT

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
        """Allow for sets as large as under 1/in-degree, since their size is not known yet."""
        entries = sets * max(1, self.nodes) ** _SET_SIZE_EXPONENT
        return self._loaded(8 * entries + 16 * sets, 1e-7 * entries)

    def solving(self, runs: Sequence[Run], sets_bytes: int) -> Need:
        """Allow for a batch of runs, whose file of RR sets has this size."""
        settings = [solver_settings(dict(run.settings)) for run in runs]
        built_in = ALGORITHMS.get(runs[0].algorithm)
        if built_in and "greedy_runs" in built_in.settings:
            # Every node is a candidate in every round, and there may be a seed per 10 nodes.
            rounds = max(0.1, *(run.beta for run in runs)) * self.nodes
            words = sum(each.greedy_runs for each in settings) / 64
            return self._loaded(0, rounds * self.nodes * words * self.arcs * 5e-9)
        if built_in and "max_memory" in built_in.settings:
            limit = max(each.max_memory for each in settings) * 2**30
            return self._loaded(1.25 * limit, len(runs) * (60 + 1e-4 * self.arcs))
        seconds = 1e-7 * sets_bytes * max(1, len(runs) / 10) + self.likely_seconds(runs)
        return self._loaded(3 * sets_bytes, seconds)

    def scoring(self, cascades: int, runs: int) -> Need:
        lanes = 64 * _MAX_THREADS * self.nodes
        return self._loaded(lanes, runs * cascades / 64 * self.arcs * 1e-6)


def reading(file_bytes: int, packed: bool) -> Need:
    text_bytes = file_bytes * (5 if packed else 1)
    return Need(10 * text_bytes, 2e-7 * text_bytes)


def copying(file_bytes: int) -> Need:
    """Allow for a job that holds its whole input and writes it out again."""
    return Need(3 * file_bytes, 2e-8 * file_bytes)


def summarising(file_bytes: int) -> Need:
    """Allow for a job that holds its input as Python objects."""
    return Need(5e8 + 10 * file_bytes, 60 + 1e-6 * file_bytes)
