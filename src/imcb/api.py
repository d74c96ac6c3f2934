"""The Python API. Keywords mirror the command's flags, and bad input raises `InputError`."""

from collections.abc import Callable, Iterable, Mapping
from inspect import signature
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from imcb.calls.budgets import Budget, check_share
from imcb.calls.choosing import check_algorithm, check_floor, choose, pose, record_algorithm
from imcb.calls.setting import Setting, announcing_compilation
from imcb.diffusion.triggering import TriggeringModel, checked_model
from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.output.destinations import Destinations
from imcb.output.phrases import shortfall
from imcb.output.tradeoff import TradeoffFiles
from imcb.readers.campaign import Rules
from imcb.readers.inputs import (
    Inputs,
    check_seeds,
    log,
)
from imcb.readers.options import Reading, check_reading
from imcb.results import Evaluation, Selection, Tradeoff
from imcb.solvers.problem import Problem
from imcb.solvers.registry import algorithm_name
from imcb.solvers.settings import MAX_RR_SETS, Settings
from imcb.support.checks import whole_number
from imcb.support.files import PathLike
from imcb.support.messages import listed
from imcb.support.streams import derive_seed
from imcb.support.threads import thread_count

if TYPE_CHECKING:
    from imcb.diffusion.rr_sets import RRSets

Communities = PathLike | Mapping[Any, Any] | Iterable[Iterable[Any]]
Nodes = PathLike | Iterable[Any]
PerNode = str | Mapping[Any, float]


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
    with announcing_compilation():
        from imcb.diffusion.models import prepare_once

        diffusion = prepare_once(inputs.network, model)
        rr_sets = diffusion.sample(count, derive_seed(seed, "sample"), threads)
        rr_sets.build_index(threads)
    return rr_sets


def select(
    network: Any,
    *,
    beta: float | None = None,
    budgets: PathLike | Mapping[Any, int] | None = None,
    total: int | None = None,
    reach: float | None = None,
    communities: Communities | None = None,
    rounding: str | None = None,
    eligible: Nodes | None = None,
    fixed: Nodes | None = None,
    accept: float | PerNode | None = None,
    values: PerNode | None = None,
    steps: int | None = None,
    objective: str | None = None,
    floor: float | None = None,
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

    Give one of `beta` (a share of each community), `budgets` (a file or {community: budget}),
    `total` (one budget for the whole network) and `reach` (the fewest seeds that reach this share).
    `communities` is "cnm", "leiden", a file, {node: community} or a list of node sets; `group_by`
    takes them from node attributes. `output` names a CSV file for the seeds and `report` an HTML
    page. The keywords of `read_network` work here too.

    A campaign says who is `eligible` (nodes, an attribute or "attribute=value"), who is `fixed`
    already, the chance that a seed will `accept`, the `values` of nodes (each an attribute or a
    {node: number} mapping), and after how many `steps` the cascade ends.

    The `objective` is "spread", the "mean" of the communities' coverages, or the "worst" of them.
    With a `floor`, every coverage must be that or more.

    >>> import networkx
    >>> stars = networkx.DiGraph([("a", 1), ("a", 2), ("a", 3), ("b", 4), ("b", 5)])
    >>> chosen = select(stars, beta=0.25)
    >>> sorted(chosen.seeds), chosen.spread
    (['a', 'b'], 7.0)
    """
    check_reading(reading, signature(select).parameters)
    budget, name = Budget(beta, budgets, total, reach, rounding), algorithm_name(algorithm)
    worst = name == "certified-worst"
    if worst and objective not in (None, "worst"):
        raise InputError(f"algorithm certified-worst cannot take --objective {objective}")
    aim = ("worst" if worst else "spread") if objective is None else objective
    check_floor(floor, aim)
    check_algorithm(name, budget, aim, floor)
    rules = Rules(eligible, fixed, accept, values, steps)
    needed = budget.by_community or floor is not None
    setting = Setting(network, reading, communities, needed, model, rules, runs, seed, threads, aim)
    limits = {"max_memory": max_memory, "max_seconds": max_seconds}
    tuning = {"dt": dt, "epsilon": epsilon, "ratio": ratio, "confidence": confidence, **limits}
    given: dict[str, Any] = {key: value for key, value in tuning.items() if value is not None}
    settings = Settings(**given)
    destinations = Destinations.checked(output, report, setting.files(budgets))

    with announcing_compilation():
        problem = pose(setting, budget, name, settings)
        record_algorithm(setting, name, settings, given)
        solution = choose(setting, problem, name, reach, floor)
        own_budgets = reach is None and len(problem.budgets) == len(setting.partition.names)
        allowed = problem.budgets if own_budgets else None
        selection = Selection(
            **_outcome(setting, solution.seeds, allowed, floor, report),
            algorithm=name,
            budget=int(problem.budgets.sum()) if reach is None else len(solution.seeds),
            certificate=solution.certificate,
            fewest_possible=solution.fewest_possible,
        )
    if why := shortfall(selection.to_dict().get("certificate")):
        log.warning("%s", why)
    destinations.write(selection, problem.graph, setting.partition.community, solution.seeds)
    return selection


def evaluate(
    network: Any,
    seeds: Nodes,
    model: str | TriggeringModel = "ic",
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    *,
    communities: Communities | None = None,
    eligible: Nodes | None = None,
    fixed: Nodes | None = None,
    accept: float | PerNode | None = None,
    values: PerNode | None = None,
    steps: int | None = None,
    objective: str | None = None,
    floor: float | None = None,
    reach: float | None = None,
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
    if reach is not None:
        check_share("reach", reach)
    check_floor(floor, aim := "spread" if objective is None else objective)
    rules = Rules(eligible, fixed, accept, values, steps)
    setting = Setting(
        network, reading, communities, floor is not None, model, rules, runs, seed, threads, aim
    )
    destinations = Destinations.checked(None, report, setting.files(seeds))

    with announcing_compilation():
        nodes = setting.plan(seeds)
        if reach is not None:
            setting.inputs.settings["reach"] = float(reach)
        evaluation = Evaluation(**_outcome(setting, nodes, None, floor, report))
    destinations.write(evaluation, setting.diffusion.graph, setting.partition.community, nodes)
    return evaluation


def tradeoff(
    network: Any,
    *,
    beta: float | None = None,
    budgets: PathLike | Mapping[Any, int] | None = None,
    total: int | None = None,
    communities: Communities | None = None,
    rounding: str | None = None,
    eligible: Nodes | None = None,
    fixed: Nodes | None = None,
    accept: float | PerNode | None = None,
    values: PerNode | None = None,
    steps: int | None = None,
    model: str | TriggeringModel = "ic",
    max_memory: float | None = None,
    max_seconds: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> Tradeoff:
    """Seed sets from the most spread to the best for the worst-off community.

    `output` names a folder for each point's seeds and budgets. The rest is as in `select`.

    >>> import networkx
    >>> stars = networkx.DiGraph({"a": [1, 2, 3], "b": [4, 5], "c": [6]})
    >>> curve = tradeoff(stars, total=2, communities=[["a", "b", 1, 2, 3, 4, 5], ["c", 6]])
    >>> [(point.seeds, point.spread) for point in curve.points]
    [(['a', 'b'], 7.0), (['a', 'c'], 6.0)]
    """
    check_reading(reading, signature(tradeoff).parameters)
    budget, rules = (
        Budget(beta, budgets, total, None, rounding),
        Rules(eligible, fixed, accept, values, steps),
    )
    setting = Setting(network, reading, communities, True, model, rules, runs, seed, threads)
    memory = Settings().max_memory if max_memory is None else max_memory
    settings = Settings(max_memory=memory, max_seconds=max_seconds)
    files = TradeoffFiles.checked(output, report, setting.files(budgets))
    with announcing_compilation():
        from imcb.calls.tradeoff import trace

        curve = trace(setting, pose(setting, budget, "certified", settings))
    files.write(curve)
    return curve


def _outcome(
    setting: Setting,
    seeds: np.ndarray,
    budgets: np.ndarray | None,
    floor: float | None,
    report: PathLike | None,
) -> dict[str, Any]:
    """The fields of an Evaluation. Only a page is worth the time of an analysis."""
    scored = setting.score(seeds)
    if floor is not None:
        setting.inputs.settings["floor"] = float(floor)
        below = np.flatnonzero(setting.coverages(scored) < float(floor) - 1e-12)
        if names := [setting.partition.names[c] for c in below]:
            setting.inputs.note(f"community {listed(names)} scored below the floor of {floor:g}")
    fields = setting.fields(seeds, scored, budgets)
    if report is not None:
        from imcb.calls.analysis import analyse

        fields["analysis"] = analyse(setting, seeds, scored, budgets)
    return fields
