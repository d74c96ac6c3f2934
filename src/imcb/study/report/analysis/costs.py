"""The time and memory of each algorithm, wherever they can be compared with another's.

An algorithm has no cost on an instance where one of its runs failed, since the runs that finished
would be the cheap ones. Nor has it one where its seeds were cut from a longer run.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np

from imcb.study.report.analysis.scores import Instance, Scores, by_instance

_SHORTEST = 1e-6  # seconds; a time of 0 has no logarithm


class Cost(NamedTuple):
    seconds: float = math.nan
    peak_mib: float = math.nan
    whole_process: bool = False  # whether the time includes a program's start and loading


class Costs:
    """The costs of a study.

    `on` has the mean time and the highest memory, by instance and algorithm. `machines` counts the
    kinds of machine that the times come from. Times from several are not ranked.
    """

    def __init__(self, scores: Scores) -> None:
        results = scores.results
        runs = results.compared(results.runs).dropna(subset="seconds")
        seconds, peaks = (runs[column].to_numpy(float) for column in ("seconds", "peak_mib"))
        whole = (runs.timed == "process").to_numpy()
        self.on = {
            (instance, name): Cost(
                max(fmean(seconds[at]), _SHORTEST), np.fmax.reduce(peaks[at]), any(whole[at])
            )
            for instance, name, at in by_instance(runs)
            if instance in scores.on and not scores.on[instance][name].failures
        }
        # Earlier releases named the machines in the provenance alone.
        recorded = 1 + len(results.provenance.get("other_machines", ()))
        self.machines = len(set(runs.machine) - {""}) or recorded

    def together(self, names: Sequence[str], instances: Iterable[Instance]) -> dict[str, Cost]:
        """Sum these algorithms up over those instances on which every one of them has a cost.

        The time is the geometric mean, so that the largest instance does not decide.
        """
        shared = [i for i in instances if all((i, name) in self.on for name in names)]
        found = {}
        for name in names if shared else ():
            seconds, peaks, whole = zip(*(self.on[i, name] for i in shared), strict=True)
            time = geometric_mean(seconds) if self.machines == 1 else math.nan
            found[name] = Cost(time, float(np.fmax.reduce(peaks)), any(whole))
        return found

    def ratio(self, pair: tuple[str, str], instances: Iterable[Instance]) -> float:
        """Divide the first's time by the second's where both finished, or else return NaN."""
        found = self.together(pair, instances)
        if not found or any(cost.whole_process for cost in found.values()):
            return math.nan
        return found[pair[0]].seconds / found[pair[1]].seconds
