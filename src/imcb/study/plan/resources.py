"""The threads, memory and run time that a job asks for, from the size of its input.

A profile that retries failed jobs doubles memory and time with each attempt. The constants leave
room above these peaks of resident memory, in GB:

    job                    10^7 arcs, measured   10^8, extrapolated   10^8, requested
    read the text file     0.62                  6                    17
    read the communities   0.48                  4                    7
    draw RR sets           0.34                  2                    17
    quick algorithms       0.54                  4                    23
    certified              0.49                  3 and max_memory     13
    scoring after either   0.84                  7                    23

Each measurement is the larger of IC and LT on `planted_graph(1_000_000, 10_000_000, 1)` with its
own communities, β = 0.002, one replicate, ratio 0.95, 128 scoring cascades and two threads. The
extrapolation scales all but the interpreter's own 0.05 to 0.18 GB by ten. The requests are for 30
replicates and 16 threads. Leiden takes about 220 bytes an arc.
"""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from imcb.study.config.catalogue import Published, source_of
from imcb.study.plan.runs import Series, settings_of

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
_RUN_SECONDS, _SCORING_SECONDS_PER_ARC = 0.002, 1e-6
_OWN_SECONDS, _OWN_GIB = 0.1, 2  # guesses, for a user's function or program
_MARGIN = 3  # by which a request for time exceeds these estimates
_SIMULATED_SAMPLES = 10  # the λ of Discretized-CG, if none is given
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

    @property
    def set_size(self) -> float:
        """The members of an RR set under 1/in-degree, which stands in until the sets are drawn."""
        return max(1, self.nodes) ** _SET_SIZE_EXPONENT

    def likely_seconds(self, series: Series) -> float:
        """Estimate one replicate of a series. The requests below are far more generous."""
        nodes, arcs = max(1, self.nodes), max(1, self.arcs)
        algorithm, settings = series.variant.built_in, settings_of(series.settings)
        scoring = len(series.budgets) * (_RUN_SECONDS + _SCORING_SECONDS_PER_ARC * arcs)
        if algorithm is None:
            return scoring + _OWN_SECONDS + _PROOF_SECONDS_PER_ARC * arcs
        if algorithm.proves:
            return scoring + _PROOF_SECONDS + _PROOF_SECONDS_PER_ARC * arcs
        if "greedy_runs" in algorithm.settings:
            return (
                scoring
                + _GREEDY_SECONDS * self._rounds(series) * nodes * settings.greedy_runs * arcs
            )
        passes = (
            settings.steps * (settings.gradient_samples or 1) if "dt" in algorithm.settings else 1
        )
        return scoring + _PASS_SECONDS * algorithm.rr_sets * passes * settings.theta * self.set_size

    def _rounds(self, series: Series) -> float:
        """Estimate how often an algorithm that simulates scores every node."""
        if "dt" in dict(series.settings):
            settings = settings_of(series.settings)
            return settings.steps * (settings.gradient_samples or _SIMULATED_SAMPLES)
        return max(
            b.total or (b.beta or 0.01) * self.nodes + _FEWEST_ROUNDS for b in series.budgets
        )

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
        entries = sets * self.set_size
        return self._loaded(8 * entries + 16 * sets, 1e-7 * entries)

    def solving(self, every: Sequence[Series], shard_bytes: int, cascades: int) -> Need:
        """Allow for choosing and scoring a batch, whose largest file of RR sets has this size."""
        memory, seconds = 3.0 * shard_bytes, 0.0
        for series in every:
            algorithm, settings = series.variant.built_in, settings_of(series.settings)
            if algorithm is None or algorithm.proves:  # nobody knows what a user's own one takes
                gib = 1.25 * settings.max_memory if algorithm else series.variant.memory or _OWN_GIB
                memory = max(memory, gib * 2**30)
                choosing = series.variant.timeout or 60 + 1e-4 * self.arcs
            else:
                choosing = _MARGIN * self.likely_seconds(series) / len(series.budgets)
            memory = max(memory, (series.variant.memory or 0) * 2**30)
            seconds += len(series) * (choosing + cascades / 64 * self.arcs * 1e-6)
        return self._loaded(memory + 64 * _MAX_THREADS * self.nodes, seconds)


def reading(dataset: Mapping[str, Any]) -> Need:
    """Allow for reading an entry of `datasets`."""
    text_bytes = 0
    if path := dataset.get("network"):
        packed = path.lower().endswith((".gz", ".tgz", ".bz2", ".xz", ".zip", ".xlsx"))
        text_bytes = os.path.getsize(path) * (5 if packed else 1)
    elif isinstance(source := source_of(dataset), Published):
        text_bytes = _BYTES_PER_LISTED_ARC * source.size[1] * 2  # an edge may be two arcs
    return Need(10 * text_bytes + _OWN_GIB * 2**30 * ("use" in dataset), 2e-7 * text_bytes)


def summarising(file_bytes: int, threads: int = 1) -> Need:
    """Allow for a job that holds its input as Python objects."""
    return Need(5e8 + 10 * file_bytes, 60 + 1e-6 * file_bytes, threads)
