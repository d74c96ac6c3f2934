"""The Python API. Keywords mirror the command's flags, and bad input raises `InputError`.

The options are declared in `imcb.options`, which also writes their entries into these docstrings.
The signatures repeat their names and defaults for editors, and a test keeps the two in step.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from imcb.diffusion.triggering import TriggeringModel
from imcb.network.graph import Network
from imcb.options import commands
from imcb.options.arguments import Arguments
from imcb.options.docstrings import documenting
from imcb.options.reading import READING, Reading
from imcb.planning import evaluation, selection
from imcb.planning import tradeoff as tradeoffs
from imcb.planning.instance import Instance, announcing_compilation
from imcb.readers.inputs import Inputs
from imcb.readers.node_lists import original_nodes
from imcb.readers.questions import settled
from imcb.results import Evaluation, Selection, Tradeoff
from imcb.solvers.problem import Problem
from imcb.support.checks import PathLike
from imcb.support.streams import derive_seed

if TYPE_CHECKING:
    from imcb.diffusion.rr_sets import RRSets

Budgets = PathLike | Mapping[Any, int] | Mapping[Any, tuple[int | None, int | None]]
Communities = PathLike | Mapping[Any, Any] | Iterable[Iterable[Any]]
Nodes = PathLike | Iterable[Any]
PerNode = str | Mapping[Any, float]
Scenarios = str | Mapping[str, Any] | Iterable[str | Mapping[str, Any]]


@documenting(commands.READ_NETWORK)
def read_network(
    path: Any,
    direction: str | None = None,
    weights: str | float | None = None,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    weight_column: str | int | None = None,
    within: str | int | None = None,
    where: str | Sequence[str] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    member: str | None = None,
    format: str | None = None,
    nodes: Any = None,
    node_column: str | int | None = None,
    confirm: str | Sequence[str] | None = None,
) -> Network:
    """Read a network from a file or from a Python object.

    Parameters
    ----------
    path : path or object
        A file, a NetworkX or igraph graph, a data frame, a NumPy or SciPy matrix, or a list of
        pairs or triples.
    {options}

    Returns
    -------
    Network
        Its `notes` say how it was read, and what was dropped.

    Raises
    ------
    InputError
        If the input cannot be read, or could be read in more than one way. The message then lists
        every open question, with the flags that answer it. Each flag is a keyword here.

    Examples
    --------
    >>> import imcb, networkx
    >>> network = imcb.read_network(networkx.path_graph(3), weights=0.1)
    >>> network.nodes, network.arcs
    (3, 4)
    """
    arguments = Arguments.from_call(commands.READ_NETWORK, path, locals())
    inputs = Inputs(arguments.network, arguments.given(READING))
    settled(inputs.questions)
    if inputs.network is path:
        return path
    return replace(inputs.network, originals=original_nodes(arguments.network, inputs.network))


@documenting(commands.SAMPLE_RR_SETS)
def sample_rr_sets(
    network: Any,
    model: str | TriggeringModel = "ic",
    count: int = 60_215,
    seed: int = 0,
    threads: int | None = None,
    **reading: Unpack[Reading],
) -> "RRSets":
    """Draw reverse-reachable sets, and index them by node.

    Each set holds the nodes from which one random node is reached in one random cascade.

    Parameters
    ----------
    network : Network, path or object
        A `Network`, or anything that `read_network` takes.
    {options}

    Returns
    -------
    RRSets
        The sets hold node numbers: node v is called `network.labels[v]`.

    Raises
    ------
    InputError
        If an argument or an input cannot be used.

    Examples
    --------
    >>> import imcb, networkx
    >>> len(imcb.sample_rr_sets(networkx.path_graph(3), count=100))
    100
    """
    instance = Instance(Arguments.from_call(commands.SAMPLE_RR_SETS, network, locals()))
    settled(instance.inputs.questions)
    with announcing_compilation():
        stream, threads = derive_seed(instance.seed, "sample"), instance.threads
        rr_sets = instance.diffusion.sample(instance.arguments["count"], stream, threads)
        rr_sets.build_index(threads)
    return rr_sets


@documenting(commands.SELECT)
def select(
    network: Any,
    *,
    beta: float | None = None,
    budgets: Budgets | None = None,
    total: int | None = None,
    at_least: int | None = None,
    at_most: int | None = None,
    reach: float | None = None,
    communities: Communities | None = None,
    rounding: str | None = "round",
    eligible: Nodes | None = None,
    fixed: Nodes | None = None,
    accept: float | PerNode | None = None,
    values: PerNode | None = None,
    steps: int | None = None,
    objective: str | None = None,
    floor: float | None = None,
    scenarios: Scenarios | None = None,
    robust: bool = False,
    algorithm: str | Callable[[Problem], Any] = "certified",
    model: str | TriggeringModel = "ic",
    dt: float | None = 0.1,
    pipage: str | None = "random",
    epsilon: float | None = None,
    relative_error: float | None = 0.1,
    ratio: float | None = 0.95,
    confidence: float | None = 0.99,
    max_memory: float | None = 4.0,
    max_seconds: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    against: Nodes | Sequence[Nodes] | None = None,
    show: str | Sequence[str] | None = None,
    **reading: Unpack[Reading],
) -> Selection:
    """Choose seeds within budgets, and score them on fresh cascades.

    Give exactly one of `beta`, `budgets`, `total` and `reach`. With `total`, limits for each
    community come from `at_least`, `at_most` and `budgets`.

    Parameters
    ----------
    network : Network, path or object
        A `Network`, or anything that `read_network` takes.
    {options}

    Returns
    -------
    Selection
        The `seeds`, their `spread`, each of the `communities` with its coverage, and the
        `certificate`. If `ratio` could not be proved, the certificate says what was, and why.

    Raises
    ------
    InputError
        If an argument or an input cannot be used, or if no seeds were found that meet `floor` or
        `reach`.

    Examples
    --------
    >>> import imcb, networkx
    >>> stars = networkx.DiGraph([("a", 1), ("a", 2), ("a", 3), ("b", 4), ("b", 5)])
    >>> chosen = imcb.select(stars, beta=0.25)
    >>> sorted(chosen.seeds), chosen.spread
    (['a', 'b'], 7.0)
    """
    return selection.select(Arguments.from_call(commands.SELECT, network, locals()))


@documenting(commands.EVALUATE)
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
    scenarios: Scenarios | None = None,
    observed: str | None = None,
    report: PathLike | None = None,
    against: Nodes | Sequence[Nodes] | None = None,
    show: str | Sequence[str] | None = None,
    **reading: Unpack[Reading],
) -> Evaluation:
    """Score given seeds by simulating cascades from them.

    Parameters
    ----------
    network : Network, path or object
        A `Network`, or anything that `read_network` takes.
    {options}

    Returns
    -------
    Evaluation
        The `spread` of the seeds, and each of the `communities` with its coverage.

    Raises
    ------
    InputError
        If an argument or an input cannot be used, such as a seed that is not in the network.

    Examples
    --------
    >>> import imcb, networkx
    >>> imcb.evaluate(networkx.path_graph(4, networkx.DiGraph), [1]).spread
    3.0
    """
    return evaluation.evaluate(Arguments.from_call(commands.EVALUATE, network, locals()))


@documenting(commands.TRADEOFF)
def tradeoff(
    network: Any,
    *,
    beta: float | None = None,
    budgets: Budgets | None = None,
    total: int | None = None,
    at_least: int | None = None,
    at_most: int | None = None,
    communities: Communities | None = None,
    rounding: str | None = "round",
    eligible: Nodes | None = None,
    fixed: Nodes | None = None,
    accept: float | PerNode | None = None,
    values: PerNode | None = None,
    steps: int | None = None,
    model: str | TriggeringModel = "ic",
    max_memory: float | None = 4.0,
    max_seconds: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    show: str | Sequence[str] | None = None,
    **reading: Unpack[Reading],
) -> Tradeoff:
    """Find seed sets from the most spread to the best for the worst-off community.

    Give exactly one of `total`, which lets the seeds move between communities, `beta` and
    `budgets`. A `total` takes limits as in `select`.

    Parameters
    ----------
    network : Network, path or object
        A `Network`, or anything that `read_network` takes.
    {options}

    Returns
    -------
    Tradeoff
        Its `points` are scored on fresh cascades, but carry no proof.

    Raises
    ------
    InputError
        If an argument or an input cannot be used.

    Examples
    --------
    >>> import imcb, networkx
    >>> stars = networkx.DiGraph({"a": [1, 2, 3], "b": [4, 5], "c": [6]})
    >>> curve = imcb.tradeoff(stars, total=2, communities=[["a", "b", 1, 2, 3, 4, 5], ["c", 6]])
    >>> [(point.seeds, point.spread) for point in curve.points]
    [(['a', 'b'], 7.0), (['a', 'c'], 6.0)]
    """
    return tradeoffs.tradeoff(Arguments.from_call(commands.TRADEOFF, network, locals()))
