"""Choosing the seeds of one run, by a built-in algorithm, a user's function or a program."""

import random
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.errors import InputError
from imcb.network.graph import Graph, Network
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.registry import solve
from imcb.study.config.variants import text_of
from imcb.study.jobs import sampling
from imcb.study.jobs.solving import programs
from imcb.study.jobs.solving.costs import Clock, Cost, measuring, release_free_memory
from imcb.study.jobs.solving.functions import split_answer, watched
from imcb.study.jobs.solving.isolation import RunFailed
from imcb.study.jobs.solving.sandbox import Work
from imcb.study.jobs.solving.tracing import Tracer
from imcb.study.plan.runs import Cell, Run, settings_of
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
        shards: Mapping[range, Path],
        *,
        seed: int,
        threads: int,
        scratch: Path,
    ) -> None:
        self.cell, self.network, self.groups = cell, network, groups
        self.seed, self.threads, self.scratch = seed, threads, scratch
        self._shards = sampling.Shards(shards, self._draw)
        self._warm: set[object] = set()

    @cached_property
    def diffusion(self) -> Diffusion:
        """The model. This imports a user's own, so ask for that only in a process of its own."""
        return prepare(self.network, self.cell.model)

    def prepared(self, run: Run, budgets: list[int], clock: Clock) -> Work:
        """Do what later runs can share, and return the run's own work."""
        variant, given = run.variant, np.array(budgets, np.int64)
        if pooling := variant.pooled and not variant.built_in:  # `solve` pools for the others
            given = given.sum(keepdims=True)
        community = self.groups if run.budget.total is None and not pooling else 0 * self.groups
        if variant.command:
            return partial(self._by_program, run, community, given, self._arcs, clock)
        if ":" in self.cell.model:
            shared = None
        else:
            self._warm_up(run)
            shared = (
                self._shards.take(run.rr_sets(settings_of(run.settings)))
                if run.shares_sets
                else None
            )

        def work(scratch: Path, tracer: Tracer | None) -> Record:
            self._warm_up(run)
            problem = self._problem(run, self.diffusion, community, given)
            if variant.built_in:
                return self._by_built_in(run, problem, shared, clock)
            assert tracer is not None
            return self._by_function(run, problem, tracer, clock)

        return work

    def _problem(self, run: Run, model: Diffusion, *constraint: np.ndarray) -> Problem:
        given = settings_of(run.settings), run.solving_seed(self.seed), self.threads
        return Problem(model, constraint[0], constraint[1], *given, groups=self.groups)

    def _draw(self, numbers: range) -> tuple[RRSets, Cost]:
        stream = self.cell.sampling_seed(self.seed)
        return sampling.draw(self.diffusion, numbers, stream, self.threads)

    def _own_sets(self, run: Run, problem: Problem) -> sampling.SetsOnDemand | None:
        """Offer the replicate's RR sets, unless the solver is to size a sample for itself."""
        if not dict(run.settings).get("epsilon"):
            return None
        stream = self.cell.sampling_seed(self.seed)

        def draw() -> RRSets:
            numbers = run.rr_sets(problem.settings)
            return problem.diffusion.sample(len(numbers), stream, self.threads, first=numbers.start)

        return sampling.SetsOnDemand(problem.graph.nodes, draw)

    @cached_property
    def _arcs(self) -> Path:
        programs.write_arcs(self.scratch / "arcs.txt", self.network.graph)
        return self.scratch / "arcs.txt"

    def _warm_up(self, run: Run) -> None:
        """Load the kernels and build the model's tables, so that no run is charged for that."""
        if (run.variant.use, run.settings) in self._warm:
            return
        self._warm.add((run.variant.use, run.settings))
        algorithm, settings = run.variant.built_in, settings_of(run.settings)
        if algorithm and "greedy_runs" in algorithm.settings:  # its kernels depend on the graph
            self.diffusion.totals_with_each(np.arange(0), np.arange(1), settings.greedy_runs, 0, 1)
        elif algorithm:
            ring = np.arange(_RING, dtype=np.int32)
            ends = np.tile(ring, 2), np.append(np.roll(ring, 1), np.roll(ring, -1))
            model = "ic" if ":" in self.cell.model else self.cell.model
            quick = replace(settings, dt=0.5, epsilon=0.2, ratio=0.6, celf_runs=64)
            diffusion = prepare(Graph.from_arcs(_RING, *ends), model)
            solve(str(run.variant.use), Problem(diffusion, ring % 2, np.ones(2, np.int64), quick))
        draws_sets = not algorithm or "max_memory" in algorithm.settings
        if draws_sets and not run.shares_sets:
            _ = self.network.graph.outgoing, self._draw(range(1))[0].index
        release_free_memory()

    def _by_built_in(
        self, run: Run, problem: Problem, shared: tuple[RRSets, Cost] | None, clock: Clock
    ) -> Record:
        sets, drawing = shared or (self._own_sets(run, problem), Cost())
        with measuring(clock) as cost:
            solution = solve(str(run.variant.use), replace(problem, sampled=sets))
        cost.seconds += drawing.seconds
        cost.cpu_seconds += drawing.cpu_seconds
        return _record(run, solution, _holding(cost, problem.graph, shared and shared[0]))

    def _by_function(self, run: Run, problem: Problem, tracer: Tracer, clock: Clock) -> Record:
        # One that draws from the global generators, as many libraries do, is then reproducible too.
        _seed_global_generators(0)
        function = load_function(str(run.variant.use))
        _seed_global_generators(problem.seed)
        # It gets copies, so that a function that counts its budgets down is still checked in full.
        lent = replace(problem, community=problem.community.copy(), budgets=problem.budgets.copy())
        lent = replace(lent, settings=watched(problem.settings, partial(tracer.note, "setting")))
        lent = replace(lent, sampled=self._own_sets(run, lent))
        with measuring(clock, children=True) as cost:
            answer: Any
            answer, metrics = split_answer(function(lent, **run.variant.parameters))
            if hasattr(answer, "__next__"):  # a generator does its work only now
                answer = list(answer)
        solution = answer if isinstance(answer, Solution) else Solution(answer)
        solution = replace(solution, seeds=_checked(run, problem, solution.seeds))
        cost = _holding(cost, problem.graph).reporting(metrics)
        if "rr_sets" in vars(lent):  # the function has read them
            chosen_on = Solution.chosen_on(lent.rr_sets, problem, solution.seeds)
            solution = replace(solution, in_sample=chosen_on.in_sample)
        return _record(run, solution, cost)

    def _by_program(
        self,
        run: Run,
        community: np.ndarray,
        budgets: np.ndarray,
        arcs: Path,
        clock: Clock,
        scratch: Path,
        tracer: Tracer | None,
    ) -> Record:
        # The check of the seeds needs no more of a model than its graph.
        problem = self._problem(run, prepare(self.network, "ic"), community, budgets)
        command, total = run.variant.command, int(budgets.sum())
        values = {key: text_of(value) for key, value in run.variant.parameters.items()}
        facts = {"total": total, "seed": problem.seed % 2**31, "threads": self.threads}
        tables = {"communities": community, "budgets": budgets}
        given = {**values, **facts, "model": self.cell.model}
        words = programs.command_line(command, given, tables, arcs, scratch)
        to_file = "output" in programs.placeholders_in(command)
        with clock.running():
            seeds, cost = programs.run_program(words, to_file, total, scratch)
        return _record(run, Solution(_checked(run, problem, seeds)), cost)


def _seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


def _checked(run: Run, problem: Problem, seeds: Any) -> np.ndarray:
    try:
        return problem.check(seeds, run.variant.name)
    except InputError as error:
        raise RunFailed("invalid", _misunderstanding(seeds, problem) or str(error)) from None


def _misunderstanding(seeds: Any, problem: Problem) -> str:
    """Recognise the answers that give the right seeds in the wrong form."""
    try:
        given = np.array(list(seeds), float)
    except (TypeError, ValueError):
        return ""
    if given.shape == (problem.graph.nodes,) and np.isin(given, (0, 1)).all():
        return "it returned a 0 or 1 for each node; return the numbers of the chosen nodes instead"
    total = problem.budgets.sum()
    if (given.ndim == 2 and 2 in given.shape) or given.shape == (2 * total,):
        return f"it returned {given.size} numbers for a budget of {total}; leave out any scores"
    return ""


def _holding(cost: Cost, graph: Graph, sets: RRSets | None = None) -> Cost:
    """Charge a run for the arrays that it was handed, as a program pays for what it reads."""
    if cost.peak_bytes is not None:
        cost.peak_bytes += sum(array.nbytes for array in graph.incoming)
        cost.peak_bytes += 0 if sets is None else sets.start.nbytes + sets.members.nbytes
    return cost


def _record(run: Run, solution: Solution, cost: Cost) -> Record:
    """Describe a run. `in_sample` ends in the estimate for all seeds, after those for prefixes."""
    in_sample = [] if solution.in_sample is None else np.asarray(solution.in_sample)[1:].tolist()
    return {
        **asdict(cost),
        "nodes": solution.seeds.tolist(),
        "in_sample": in_sample if run.is_nested else in_sample[-1:],
        "path": [] if solution.path is None or run.dt is None else solution.path.tolist(),
        "certificate": solution.certificate and asdict(solution.certificate),
    }
