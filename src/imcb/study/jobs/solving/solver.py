"""Choosing the seeds of one run, by a built-in algorithm, a user's function or a program."""

import random
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.errors import InputError
from imcb.network.graph import Graph, Network
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.registry import solve
from imcb.study.entries import text_of
from imcb.study.jobs import sampling
from imcb.study.jobs.runs import NESTED, Cell, Run, RunFailed, settings_of
from imcb.study.jobs.solving import programs
from imcb.study.jobs.solving.costs import Cost, measuring, release_free_memory
from imcb.study.jobs.solving.watching import noting_reads
from imcb.support.plugins import load_function

Record = dict[str, Any]

_RING = 8  # nodes of the graph on which kernels are loaded


class Solver:
    """What the runs of a job share: a model on a network, its RR sets, and a scratch folder."""

    def __init__(
        self,
        cell: Cell,
        network: Network,
        groups: np.ndarray,
        shards: Mapping[range, tuple[str, str]],
        *,
        seed: int,
        threads: int,
        scratch: Path,
    ) -> None:
        self.cell, self.groups = cell, groups
        self.seed, self.threads, self.scratch = seed, threads, scratch
        self.diffusion = prepare(network, cell.model)
        stream = cell.sampling_seed(seed)
        self._draw = partial(sampling.draw, self.diffusion, seed=stream, threads=threads)
        self._shards = sampling.Shards(shards, self._draw)
        self._warm: set[object] = set()
        self._read: set[str] = set()  # the files that the user's modules read on being imported

    def prepared(
        self, run: Run, community: np.ndarray, budgets: np.ndarray, earlier: Record | None
    ) -> Callable[[Path], Record]:
        """Do what later runs can share, and return the run's own work, given a scratch folder.

        `earlier` is the record of a run with a smaller budget that this one goes on from, if any.
        """
        variant, settings = run.variant, settings_of(run.settings)
        problem = Problem(
            self.diffusion,
            community,
            budgets,
            settings,
            run.solving_seed(self.seed),
            self.threads,
            groups=self.groups,
        )
        if variant.command:
            return partial(_by_program, run, problem, self._arcs)
        if (variant.use, run.settings) not in self._warm:
            self._warm.add((variant.use, run.settings))
            self._warm_up(run, problem)
            release_free_memory()
        if not variant.built_in:
            sets = sampling.SetsOnDemand(problem.graph.nodes, lambda: self._draw(run.rr_sets)[0])
            return lambda scratch: _by_function(
                run, replace(problem, sampled=sets), sets, self._read
            )
        if variant.use == NESTED:
            return lambda scratch: _by_nested_greedy(run, problem, earlier)
        drawn, seconds = self._shards.take(run.rr_sets) if variant.built_in.rr_sets else (None, 0)
        return lambda scratch: _by_built_in(run, replace(problem, sampled=drawn), seconds)

    @cached_property
    def _arcs(self) -> Path:
        programs.write_arcs(self.scratch / "arcs.txt", self.diffusion.graph)
        return self.scratch / "arcs.txt"

    def _warm_up(self, run: Run, problem: Problem) -> None:
        """Load the kernels and build the model's tables, so that no run is charged for that."""
        algorithm, settings = run.variant.built_in, problem.settings
        if algorithm is None:
            with noting_reads(self._read):
                load_function(str(run.variant.use))
            _ = problem.graph.outgoing, self._draw(range(1))[0].index
        elif "greedy_runs" in algorithm.settings:  # its kernels depend on the real graph
            self.diffusion.totals_with_each(np.arange(0), np.arange(1), settings.greedy_runs, 0, 1)
        else:
            ring = np.arange(_RING, dtype=np.int32)
            ends = np.tile(ring, 2), np.append(np.roll(ring, 1), np.roll(ring, -1))
            model = "ic" if ":" in self.cell.model else self.cell.model
            quick = replace(settings, dt=0.5, epsilon=0.2, ratio=0.6)
            diffusion = prepare(Graph.from_arcs(_RING, *ends), model)
            solve(str(run.variant.use), Problem(diffusion, ring % 2, np.ones(2, np.int64), quick))


def _by_built_in(run: Run, problem: Problem, sampling_seconds: float) -> Record:
    with measuring() as cost:
        solution = solve(str(run.variant.use), problem)
    cost.seconds += sampling_seconds
    sets = problem.sampled
    return _record(run, solution, _holding(cost, problem.graph, sets), sets)


def _by_nested_greedy(run: Run, problem: Problem, earlier: Record | None) -> Record:
    # Loaded by name, since an import would put Greedy's code into the key of every other run too.
    rounds = load_function("imcb.solvers.paper.greedy:greedy_rounds")
    seeds = list(earlier["nodes"]) if earlier else []
    with measuring() as cost:
        further = rounds(problem.with_total(problem.graph.nodes), tuple(seeds))
        seeds += islice(further, problem.budgets.sum() - len(seeds))
    cost.seconds += earlier["seconds"] if earlier else 0
    return _record(run, Solution(np.array(seeds)), _holding(cost, problem.graph), None)


def _by_function(
    run: Run, problem: Problem, sets: sampling.SetsOnDemand, files: set[str]
) -> Record:
    function = load_function(str(run.variant.use))
    # The function gets copies, so that one that counts its budgets down is still checked in full.
    lent = replace(problem, community=problem.community.copy(), budgets=problem.budgets.copy())
    # One that draws from the global generators, as many libraries do, is then reproducible too.
    random.seed(problem.seed)
    np.random.seed(problem.seed % 2**32)  # noqa: NPY002
    with noting_reads(files), measuring() as cost:
        answer: Any = function(lent, **run.variant.parameters)
        answer = list(answer) if hasattr(answer, "__next__") else answer  # a generator works now
    solution = answer if isinstance(answer, Solution) else Solution(answer)
    solution = replace(solution, seeds=_checked(run, problem, solution.seeds))
    read = sets.were_read or run.variant.is_bare_function
    record = _record(run, solution, _holding(cost, problem.graph), sets if read else None)
    return {**record, "files_read": files}


def _by_program(run: Run, problem: Problem, arcs: Path, scratch: Path) -> Record:
    values = {key: text_of(value) for key, value in run.variant.parameters.items()}
    values["model"] = run.cell.model
    seeds, cost = programs.run_program(run.variant.command, values, problem, arcs, scratch)
    return _record(run, Solution(_checked(run, problem, seeds)), cost, None)


def _checked(run: Run, problem: Problem, seeds: object) -> np.ndarray:
    try:
        return problem.check(seeds, run.variant.name)
    except InputError as error:
        raise RunFailed("invalid", str(error)) from None


def _holding(cost: Cost, graph: Graph, sets: RRSets | None = None) -> Cost:
    """Charge a run for the arrays that it was handed, as a program pays for what it reads."""
    if cost.peak_bytes is not None:
        cost.peak_bytes += sum(array.nbytes for array in graph.incoming)
        cost.peak_bytes += 0 if sets is None else sets.start.nbytes + sets.members.nbytes
    return cost


def _record(run: Run, solution: Solution, cost: Cost, sets: RRSets | None) -> Record:
    return {
        **asdict(cost),
        "nodes": solution.seeds.tolist(),
        "in_sample": None if sets is None else sets.spread(solution.seeds),
        "path": [] if solution.path is None or run.dt is None else solution.path.tolist(),
        "certificate": solution.certificate and asdict(solution.certificate),
    }
