"""The published baselines beside their authors' code or a peer, and the cost of a curve."""

import statistics
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks import graphs, peers
from benchmarks.graphs import Case
from benchmarks.measurements import EPSILON, our_runs, outcome
from benchmarks.peers import Chosen
from benchmarks.table import Row, figure
from benchmarks.timing import REPEATS, seconds
from imcb.diffusion.models import prepare
from imcb.diffusion.scoring import USUAL_RUNS, score_prefixes
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

_SETTINGS = Settings(relative_error=EPSILON, ratio=0.9, celf_runs=peers.CELF_RUNS)


def beside_peers(folder: Path) -> Iterator[Row]:
    has = peers.available()
    for file, total in product(("facebook_combined.txt", "hep.txt"), (50, 200)):
        if not (network := graphs.local(file, "undirected")):
            continue
        case = Case(graphs.NAMES[file], network.graph, total)
        if has["PyNetIM"]:
            yield _row(case, "imm", "PyNetIM IMM", *_described(case, _pynetim(case, "IMM")))
        if has["SUBSIM"]:
            yield _row(case, "opim-c", "OPIM-C", *_described(case, _opim_c(case, folder)))
        if has["RAMP"]:
            took, spread = peers.ramp(case, folder)
            for name in ("ramp", "certified"):
                yield _row(case, name, "RAMP", took, f"{figure(took)} s, spread {spread:,.0f}")
    if has["PyNetIM"] and (network := graphs.local("soc-wiki-Vote.mtx", "undirected")):
        case = Case("soc-wiki-Vote", network.graph, 10)
        yield _row(case, "celf", "PyNetIM CELF", *_described(case, _pynetim(case, "CELF")))


def _pynetim(case: Case, algorithm: str) -> list[Chosen]:
    return [peers.pynetim(case, algorithm, EPSILON, seed) for seed in range(1, REPEATS + 1)]


def _opim_c(case: Case, folder: Path) -> list[Chosen]:
    """SUBSIM is built on OPIM-C's own code, and `-vanilla=1` runs that with its own sampler."""
    runs = []
    for _ in range(REPEATS):
        time.sleep(1)  # it takes its random seed from the clock's seconds
        runs.append(peers.subsim(case, folder, EPSILON, 1 - 1 / case.graph.nodes, "-vanilla=1"))
    return [run.chosen for run in runs]


def _described(case: Case, runs: list[Chosen]) -> tuple[float, str]:
    took, spread = outcome(prepare(case.graph, "ic"), runs)
    sets = statistics.mean(run.sets for run in runs)
    return took, f"{figure(took)} s, spread {spread:,.0f}" + f", {figure(sets)} sets" * bool(sets)


def _row(case: Case, name: str, peer: str, their_seconds: float, theirs: str) -> Row:
    took, ours = _described(case, our_runs(case, name, _SETTINGS, 1))
    work = f"`{name}`{' at 0.90' * (name == 'certified')}, {case.seeds} seeds"
    return Row(work, case.name, "", ours, f"{peer}: {theirs}", f"{figure(their_seconds / took)}×")


def curves(case: Case) -> Iterator[Row]:
    """Choose and score the seeds for every total. Scoring is all that `degree` costs."""
    one, totals = np.zeros(case.graph.nodes, np.int32), range(1, case.seeds + 1)

    def curve(problem: Problem, lengths: range) -> None:
        seeds = solve("degree", problem).seeds
        score_prefixes(problem.diffusion, seeds, lengths, one, USUAL_RUNS, 1, 1)

    for model in ("ic", "lt"):
        problem = Problem(prepare(case.graph, model), one, np.array([case.seeds]))
        every, largest = (
            statistics.median(seconds(partial(curve, problem, lengths)) for _ in range(REPEATS))
            for lengths in (totals, totals[-1:])
        )
        work = f"`degree`, scored at each of {case.seeds} totals, {model.upper()}"
        alone = f"the largest total alone: {figure(largest)} s"
        yield Row(
            work, case.name, "", f"{figure(every)} s", alone, f"{every / largest:.2f}× the time"
        )
