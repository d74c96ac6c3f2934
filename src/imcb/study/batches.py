"""Batches: the runs that share a job, and how a grid's missing runs are put into them.

Starting a job takes longer than most runs do, so a job does a batch: every combination of a few
algorithms, β, settings and replicates. The batch's name lists them all, but for settings at their
defaults, as in

    imcb/beta~0.02+0.04/pipage~better+random/replicate~1-30

and is the wildcard of the rule that chooses seeds. A file's name thus says which runs it
holds, whatever config asked for it. A study asks for the batches on disk that hold any of its runs,
and for new batches of the other runs. Snakemake decides as usual whether a file is up to date.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, product

from imcb.errors import InputError
from imcb.solvers.registry import ALGORITHMS, find_algorithm
from imcb.study.jobs.runs import (
    DEFAULTS,
    NESTED,
    THETA_KEYS,
    Run,
    Value,
    keys_read_by,
    solver_settings,
)

JOB_SECONDS = 12  # the work to aim for: far more than a job's start, and a small part of a study
_MOST_LISTED = 10  # values of one axis, which keeps a folder's name within 255 characters


@dataclass(frozen=True)
class Batch:
    """Every combination of the values along the `axes`, for each of the `replicates`.

    The axes are "algorithm", "beta" and the keys that the algorithms read, in this order.

    >>> batch = Batch.named("greedy+greedy-total/beta~0.1/replicate~3-4")
    >>> batch.values("greedy_runs"), len(batch.runs("club", "ic"))
    ((100,), 4)
    """

    axes: tuple[tuple[str, tuple[Value, ...]], ...]
    replicates: range

    @classmethod
    def named(cls, name: str) -> "Batch":
        """Read a name. It raises ValueError for one that no batch has."""
        first, *parts, last = name.split("/")
        algorithms = tuple(a if a in ALGORITHMS else a.replace("-", ":") for a in first.split("+"))
        listed = {
            key: tuple(map(_value, values.split("+")))
            for key, values in (part.split("~") for part in parts)
        }
        start, end = map(int, last.removeprefix("replicate~").split("-"))
        try:
            keys = ["beta", *keys_read_by(str(algorithms[0]))]
            axes = [(key, listed.get(key) or (DEFAULTS[key],)) for key in keys]
        except (InputError, KeyError) as error:
            raise ValueError(f"{name} is not the name of a batch") from error
        batch = cls((("algorithm", algorithms), *axes), range(start, end + 1))
        if batch.name != name:
            raise ValueError(f"{name} is not the name of a batch")
        return batch

    @property
    def name(self) -> str:
        parts = [
            f"{key}~{'+'.join(map(_text, values))}"
            for key, values in self.axes[1:]
            if key not in DEFAULTS or values != (DEFAULTS[key],)
        ]
        replicates = f"replicate~{self.replicates[0]}-{self.replicates[-1]}"
        return "/".join(["+".join(map(slug, self.algorithms)), *parts, replicates])

    def values(self, axis: str) -> tuple[Value, ...]:
        return dict(self.axes)[axis]

    @property
    def algorithms(self) -> list[str]:
        return list(map(str, self.values("algorithm")))

    @property
    def rr_sets(self) -> range:
        """The numbers of the RR sets that the runs are handed: θ for each replicate, or none."""
        if not find_algorithm(self.algorithms[0]).rr_sets:
            return range(0)
        theta = solver_settings({key: self.values(key)[0] for key in THETA_KEYS}).theta
        return range((self.replicates[0] - 1) * theta, self.replicates[-1] * theta)

    def runs(self, dataset: str, model: str) -> list[Run]:
        """List the runs. Those that differ in β alone come in rising order of it."""
        keys = [key for key, _ in self.axes[2:]]
        return [
            Run._make([dataset, model, name, beta, replicate, tuple(zip(keys, rest, strict=True))])
            for name, beta, *rest in product(*(values for _, values in self.axes))
            for replicate in self.replicates
        ]

    def along(self, axis: str, values: Iterable[Value]) -> "Batch":
        """Return the same batch with other values along one axis."""
        return replace(self, axes=tuple({**dict(self.axes), axis: tuple(values)}.items()))


def slug(name: str) -> str:
    """Spell a model or an algorithm as part of a path.

    >>> slug("ic"), slug("my.module:function")
    ('ic', 'my.module-function')
    """
    return name.replace(":", "-")


def plan_batches(
    runs: Iterable[Run],
    finished: Iterable[str],
    seconds: Callable[[list[Run]], float],
    most_sets: int,
) -> list[Batch]:
    """Cover the runs of one dataset and model with finished batches, and the rest with new ones.

    `finished` holds the names on disk. A new batch holds missing runs only, takes about
    JOB_SECONDS by the estimate `seconds`, and reads at most `most_sets` RR sets unless one run
    reads more.
    """
    missing = set(runs)
    if not missing:
        return []
    cell = min(missing, key=lambda run: run[:2])[:2]
    plan = []
    for name in sorted(finished):
        with suppress(ValueError):  # some other file, such as one that a killed job left
            batch = Batch.named(name)
            if not missing.isdisjoint(held := batch.runs(*cell)):
                plan.append(batch)
                missing.difference_update(held)
    for batch in _joined(missing):
        plan += _split(batch, lambda part: seconds(part.runs(*cell)), most_sets)
    return sorted(plan, key=lambda batch: batch.name)


def _joined(runs: set[Run]) -> list[Batch]:
    """Put the runs into few batches, by joining those that differ along one axis at a time."""
    replicates = defaultdict(list)
    for run in runs:
        point: list[tuple[str, Value]] = [("algorithm", run.algorithm), ("beta", run.beta)]
        point += run.settings
        replicates[tuple((axis, (value,)) for axis, value in point)].append(run.replicate)
    batches = [
        Batch(axes, span) for axes, numbers in replicates.items() for span in _spans(numbers)
    ]
    # A batch reads one file of RR sets, so it has one θ.
    keys = sorted({key for run in runs for key, _ in run.settings} - {*THETA_KEYS})
    for axis in ("beta", *keys, "algorithm"):
        batches = _joined_along(axis, batches)
    return batches


def _joined_along(axis: str, batches: list[Batch]) -> list[Batch]:
    joined = [batch for batch in batches if axis not in dict(batch.axes)]
    alike: dict[tuple[Batch, str], list[Value]] = defaultdict(list)
    for batch in batches:
        if axis in dict(batch.axes):
            alike[batch.along(axis, ()), _code_of(batch.algorithms[0])] += batch.values(axis)
    for (batch, _), values in alike.items():
        values.sort(key=lambda value: (value is None, value))
        for first in range(0, len(values), _MOST_LISTED):
            joined.append(batch.along(axis, values[first : first + _MOST_LISTED]))
    return joined


def _code_of(algorithm: str) -> str:
    """Name an algorithm's module. Only one module's runs share a batch, since an edit reruns it."""
    return (
        ALGORITHMS[algorithm].function.partition(":")[0] if algorithm in ALGORITHMS else algorithm
    )


def _spans(numbers: list[int]) -> Iterator[range]:
    """Yield the stretches of consecutive numbers.

    >>> list(_spans([5, 1, 2]))
    [range(1, 3), range(5, 6)]
    """
    for _, stretch in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        members = [number for _, number in stretch]
        yield range(members[0], members[-1] + 1)


def _split(batch: Batch, seconds: Callable[[Batch], float], most_sets: int) -> list[Batch]:
    """Divide a batch along its axes until one replicate fits a job, and then by replicates."""
    count, total = len(batch.replicates), seconds(batch)
    whole = "beta" if NESTED in batch.algorithms else None
    axes = [(axis, values) for axis, values in batch.axes if len(values) > 1 and axis != whole]
    if axes and total / count > JOB_SECONDS:
        axis, values = axes[0]
        half = math.ceil(len(values) / 2)
        parts = (batch.along(axis, values[:half]), batch.along(axis, values[half:]))
        return [piece for part in parts for piece in _split(part, seconds, most_sets)]
    most_replicates = max(1, most_sets * count // len(batch.rr_sets)) if batch.rr_sets else count
    pieces = min(count, math.ceil(max(total / JOB_SECONDS, count / most_replicates)))
    cuts = [count * piece // pieces for piece in range(pieces + 1)]
    return [replace(batch, replicates=batch.replicates[a:b]) for a, b in pairwise(cuts)]


def _text(value: Value) -> str:
    return "null" if value is None else str(value).replace("e+", "e")


def _value(text: str) -> Value:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return None if text == "null" else text
