"""The Python API. Keywords mirror the command's flags, and bad input raises `InputError`."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from inspect import signature
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from imcb.diffusion.triggering import TriggeringModel, checked_model
from imcb.errors import InputError
from imcb.network.budgets import budgets_from_beta, check_beta
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.output.destinations import Destinations
from imcb.output.phrases import shortfall
from imcb.readers.inputs import (
    Inputs,
    check_budgets,
    check_communities,
    check_seeds,
    log,
    method_named,
)
from imcb.readers.options import Reading, check_reading
from imcb.results import Community, Evaluation, Selection
from imcb.solvers.problem import Problem
from imcb.solvers.registry import algorithm_name, find_algorithm, solve
from imcb.solvers.settings import MAX_RR_SETS, Settings
from imcb.support.checks import is_path, whole_number
from imcb.support.files import PathLike
from imcb.support.streams import derive_seed
from imcb.support.threads import thread_count

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.rr_sets import RRSets

_MAX_RUNS = 10**12

Communities = PathLike | Mapping[Any, Any] | Iterable[Iterable[Any]]


def read_network(
    path: Any,
    direction: str | None = None,
    weights: str | float | None = None,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    weight_column: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    member: str | None = None,
    format: str | None = None,
    nodes: Any = None,
    node_column: str | int | None = None,
) -> Network:
    """Read a file, a graph, a data frame, a matrix or a list of edges. Its `notes` list guesses.

    `direction` is "as-listed", "undirected", "reversed" or "lower-triangle"; the default is what
    the input declares. `weights` is "wc" (1/in-degree, the default), "column", "counts" or one
    probability. `nodes` is a file or data frame with a row per node, whose columns become
    `attributes`. The other keywords overrule a guess: columns by name or by number from 1, whether
    there is a header, the text encoding, the format, and the member of an archive or workbook.

    >>> import networkx
    >>> network = read_network(networkx.path_graph(3), weights=0.1)
    >>> network.nodes, network.arcs
    (3, 4)
    """
    reading = Reading(
        direction=direction,
        weights=weights,
        source=source,
        target=target,
        weight_column=weight_column,
        header=header,
        encoding=encoding,
        member=member,
        format=format,
        nodes=nodes,
        node_column=node_column,
    )
    check_reading(reading)
    return Inputs(path, reading).network


def sample_rr_sets(
    network: Any,
    model: str | TriggeringModel = "ic",
    count: int = Settings().theta,
    seed: int = 0,
    threads: int | None = None,
    **reading: Unpack[Reading],
) -> "RRSets":
    """Draw reverse-reachable sets and build their node-to-set index.

    Sets hold node numbers: node v is `network.labels[v]`. The default count is the paper's θ.

    >>> import networkx
    >>> len(sample_rr_sets(networkx.path_graph(3), count=100))
    100
    """
    check_reading(reading, signature(sample_rr_sets).parameters)
    model, threads = checked_model(model), thread_count(threads)
    count, seed = whole_number("count", count, 1, MAX_RR_SETS), whole_number("seed", seed, 0)
    inputs = Inputs(network, reading)
    with _announcing_compilation():
        rr_sets = _diffusion(inputs, model).sample(count, derive_seed(seed, "sample"), threads)
        rr_sets.build_index(threads)
    return rr_sets


def select(
    network: Any,
    *,
    beta: float | None = None,
    budgets: PathLike | Mapping[Any, int] | None = None,
    total: int | None = None,
    communities: Communities | None = None,
    rounding: str | None = None,
    algorithm: str | Callable[[Problem], Any] = "certified",
    model: str | TriggeringModel = "ic",
    dt: float | None = None,
    epsilon: float | None = None,
    ratio: float | None = None,
    confidence: float | None = None,
    max_memory: float | None = None,
    max_seconds: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> Selection:
    """Choose seeds within budgets, then score them on `runs` fresh cascades.

    Give one of `beta` (a share of each community), `budgets` (a file or {community: budget}) and
    `total` (one budget for the whole network). `communities` is "cnm", "leiden", a file,
    {node: community} or a list of node sets. `group_by` takes them from node attributes instead.
    `output` names a CSV file for the seeds and `report` an HTML page.
    The keywords of `read_network` work here too.

    >>> import networkx
    >>> stars = networkx.DiGraph([("a", 1), ("a", 2), ("a", 3), ("b", 4), ("b", 5)])
    >>> chosen = select(stars, beta=0.25)
    >>> sorted(chosen.seeds), chosen.spread
    (['a', 'b'], 7.0)
    """
    check_reading(reading, signature(select).parameters)
    _check_budget(beta, budgets, total, rounding)
    check_communities(communities)
    name, model = algorithm_name(algorithm), checked_model(model)
    runs, seed, threads = _checked_effort(runs, seed, threads)
    limits = {"max_memory": max_memory, "max_seconds": max_seconds}
    tuning = {"dt": dt, "epsilon": epsilon, "ratio": ratio, "confidence": confidence, **limits}
    given: dict[str, Any] = {key: value for key, value in tuning.items() if value is not None}
    settings = Settings(**given)
    destinations = _destinations(
        output, report, network, communities, budgets, reading.get("nodes")
    )

    inputs = Inputs(network, reading)
    if total is not None and total > inputs.network.nodes:
        raise InputError(f"total is {total:,}, but there are only {inputs.network.nodes:,} nodes")
    partition = inputs.partition(communities, seed, needed=total is None)
    allowed = _budget_array(inputs, partition, beta, budgets, total, rounding)
    pooled = total is not None or find_algorithm(name).pooled
    _record_algorithm(inputs, name, settings, given)
    if pooled and total is None:
        inputs.note(f"{name} spends the budgets' sum, {allowed.sum():,}, anywhere in the network")

    with _announcing_compilation():
        diffusion = _diffusion(inputs, model)
        groups = partition.community if total is None else np.zeros_like(partition.community)
        problem = Problem(diffusion, groups, allowed, settings, derive_seed(seed, "solve"), threads)
        solution = solve(name, problem)
        own_budgets = None if pooled and len(partition.names) > 1 else allowed
        scored = _scored(
            inputs, diffusion, partition, solution.seeds, own_budgets, runs, seed, threads
        )
    selection = Selection(
        **scored, algorithm=name, budget=int(allowed.sum()), certificate=solution.certificate
    )
    if why := shortfall(selection.to_dict().get("certificate")):
        log.warning("%s", why)
    destinations.write(selection, diffusion.graph, partition.community, solution.seeds)
    return selection


def evaluate(
    network: Any,
    seeds: PathLike | Iterable[Any],
    model: str | TriggeringModel = "ic",
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    *,
    communities: Communities | None = None,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> Evaluation:
    """Score `seeds`, a file or a list of nodes, by simulating cascades from them.

    `runs` is 10,000 unless cascades are huge. The other keywords are those of `select`.

    >>> import networkx
    >>> evaluate(networkx.path_graph(4, networkx.DiGraph), [1]).spread
    3.0
    """
    check_reading(reading, signature(evaluate).parameters)
    check_seeds(seeds)
    check_communities(communities)
    model = checked_model(model)
    runs, seed, threads = _checked_effort(runs, seed, threads)
    destinations = _destinations(None, report, network, communities, seeds, reading.get("nodes"))

    inputs = Inputs(network, reading)
    nodes = inputs.seeds(seeds)
    partition = inputs.partition(communities, seed, needed=False)
    with _announcing_compilation():
        diffusion = _diffusion(inputs, model)
        scored = _scored(inputs, diffusion, partition, nodes, None, runs, seed, threads)
    evaluation = Evaluation(**scored)
    destinations.write(evaluation, diffusion.graph, partition.community, nodes)
    return evaluation


def _diffusion(inputs: Inputs, model: str | TriggeringModel) -> "Diffusion":
    from imcb.diffusion.models import prepare_once

    inputs.settings["model"] = model if isinstance(model, str) else "custom"
    return prepare_once(inputs.network, model)


def _announcing_compilation() -> AbstractContextManager[object]:
    from imcb.compiling import announcing_compilation

    # As a warning it shows even where logging is not set up, and explains a long first call.
    return announcing_compilation(log.warning)


def _checked_effort(runs: object, seed: object, threads: object) -> tuple[int | None, int, int]:
    return (
        None if runs is None else whole_number("runs", runs, 1, _MAX_RUNS),
        whole_number("seed", seed, 0),
        thread_count(threads),
    )


def _destinations(
    output: Any, report: Any, network: object, communities: object, *others: object
) -> Destinations:
    read = [network, None if method_named(communities) else communities, *others]
    return Destinations.checked(output, report, filter(is_path, read))


def _check_budget(beta: Any, budgets: object, total: object, rounding: str | None) -> None:
    kinds = {"beta": beta, "budgets": budgets, "total": total}
    given = [name for name, value in kinds.items() if value is not None]
    if len(given) != 1:
        surplus = f", not {' and '.join(given)}" if given else ""
        raise InputError(f"give one of beta, budgets and total{surplus}")
    if beta is not None:
        check_beta(beta, "round" if rounding is None else rounding)
    elif rounding is not None:
        raise InputError(f"rounding applies to beta, not to {given[0]}")
    elif total is not None:
        whole_number("total", total, 1)
    else:
        check_budgets(budgets)


def _budget_array(
    inputs: Inputs,
    partition: Partition,
    beta: float | None,
    budgets: object,
    total: int | None,
    rounding: str | None,
) -> np.ndarray:
    if total is not None:
        inputs.settings["total"] = int(total)
        return np.array([total], dtype=np.int64)
    if beta is None:
        return inputs.budgets(budgets, partition)
    inputs.settings |= {"beta": float(beta), "rounding": rounding or "round"}
    allowed = budgets_from_beta(partition.sizes, beta, rounding or "round")
    # Many tiny communities, such as isolated nodes, can take most of the seeds unnoticed.
    if allowed.sum() > 1.5 * float(beta) * inputs.network.nodes and len(allowed) > 1:
        inputs.note(
            f"each of the {len(allowed):,} communities gets at least one seed, so the budgets add "
            f"up to {allowed.sum():,}, or {allowed.sum() / inputs.network.nodes:.1%} of the nodes"
        )
    return allowed


def _record_algorithm(inputs: Inputs, name: str, settings: Settings, given: Iterable[str]) -> None:
    algorithm = find_algorithm(name)
    used = [*algorithm.settings, *["epsilon"] * algorithm.rr_sets]
    inputs.settings["algorithm"] = name
    for key in used:
        if (value := getattr(settings, key)) is not None and (":" not in name or key in given):
            inputs.settings[key] = value
    if unused := [f"--{key.replace('_', '-')}" for key in given if key not in used]:
        inputs.note(f"algorithm {name} does not use {' or '.join(unused)}")


def _scored(
    inputs: Inputs,
    diffusion: "Diffusion",
    partition: Partition,
    seeds: np.ndarray,
    budgets: np.ndarray | None,
    runs: int | None,
    seed: int,
    threads: int,
) -> dict[str, Any]:
    """The fields of an Evaluation."""
    from imcb.diffusion.scoring import score

    # Sorted, so that a seed set scores the same however it is listed.
    stream = derive_seed(seed, "score")
    result = score(diffusion, np.sort(seeds), partition.community, runs, stream, threads)
    network, count = inputs.network, len(partition.names)
    labels = [network.labels[node] for node in seeds.tolist()]
    seeds_in: list[list[str]] = [[] for _ in range(count)]
    for label, community in zip(labels, partition.community[seeds].tolist(), strict=True):
        seeds_in[community].append(label)
    allowed = [None] * count if budgets is None else budgets.tolist()
    sizes, coverage = partition.sizes.tolist(), result.coverage.tolist()
    settings = {**inputs.settings, "seed": seed}
    return {
        "nodes": network.nodes,
        "arcs": network.arcs,
        "seeds": labels,
        "spread": float(result.spread),
        "spread_se": float(result.spread_se),
        "runs": int(result.runs),
        "coverage_ratio": float(result.coverage_ratio),
        "min_coverage": float(result.min_coverage),
        "communities": list(map(Community, partition.names, sizes, coverage, seeds_in, allowed)),
        "settings": {key: _plain(value) for key, value in settings.items()},
        "notes": inputs.notes,
        "read": dict(network.read) or None,
        "_labels": network.labels,
        "_partition": partition,
    }


def _plain(value: object) -> object:
    """A value that JSON can hold, as it cannot hold NumPy's numbers."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)
