"""What `select`, `evaluate` and `tradeoff` return. The attributes are the fields of `--json`."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from imcb.network.communities import Partition
from imcb.output.destinations import seed_table
from imcb.output.points import named_points
from imcb.output.text.result import result_text
from imcb.output.text.tradeoff import tradeoff_text
from imcb.solvers.problem import Certificate

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Community:
    """How one community fares under a seed set.

    Attributes
    ----------
    id : str
        Its name. Detected communities are called "1", "2"… by falling size.
    size : int
        Its number of nodes.
    coverage : float
        The expected share of its nodes that the seeds reach.
    seeds : list of str
        The seeds that are in it.
    budget : int or None, default None
        How many seeds it was allowed, if it had a budget of its own.
    value : float or None, default None
        With `values`: the summed value of its nodes.
    value_coverage : float or None, default None
        With `values`: the expected share of that value that the seeds reach.
    counts : bool, default True
        False if balance leaves it out, because it has no value or is only a node with no tie.
    min_seeds, max_seeds : int or None, default None
        Under a total with limits: the fewest and the most seeds that it was allowed.

    Examples
    --------
    >>> import imcb
    >>> ties, homes = [("a", "b"), ("c", "d")], {"north": ["a", "b", "c"], "south": ["d"]}
    >>> imcb.evaluate(ties, ["c"], communities=homes).communities[1]
    Community(id='south', size=1, coverage=1.0, seeds=[], budget=None)
    """

    id: str
    size: int
    coverage: float
    seeds: list[str]
    budget: int | None = None
    # The fields below apply only to some calls, and so stay out of the short form.
    value: float | None = field(default=None, compare=False, repr=False)
    value_coverage: float | None = field(default=None, compare=False, repr=False)
    counts: bool = field(default=True, compare=False, repr=False)
    min_seeds: int | None = field(default=None, compare=False, repr=False)
    max_seeds: int | None = field(default=None, compare=False, repr=False)

    def _to_dict(self) -> dict[str, Any]:
        """Return its JSON, which has the later fields only where they say something."""
        return {
            f.name: getattr(self, f.name)
            for f in fields(self)
            if f.compare or getattr(self, f.name) is not f.default
        }


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """How a seed set fares under one assumption about how influence spreads.

    Attributes
    ----------
    name : str
        The assumption in a few words.
    model : str
        "ic", "lt", a `module:function`, or "custom" for a `TriggeringModel`.
    weights : str, float or None
        As the option of that name. None stands for those of a `Network` of unknown origin.
    steps : int or None
        The limit on a cascade's steps.
    scale : float
        The factor on every probability.
    spread, spread_se, objective_value, objective_se : float
        As in an `Evaluation`, under this assumption.
    share : float or None
        From `select`: a proved lower bound on the seeds' share of this scenario's own optimum,
        within the same budgets and rules.
    fit : dict or None
        With `observed`: how well the chance of being reached explains who adopted. It has the
        fitted chances of adopting, `with_contact` and `without_contact`; their `gain` in
        log-likelihood over one constant; the `correlation` of chance and outcome beyond what
        random seeds would predict, and its `p_value`, which allows for the number of scenarios;
        and `groups` of nodes by chance, each with the share that `adopted`.

    Examples
    --------
    >>> import imcb
    >>> scored = imcb.evaluate([("a", "b"), ("b", "c")], ["a"], scenarios=[{"steps": 1}])
    >>> [(scenario.name, scenario.spread) for scenario in scored.scenarios]
    [('IC, 1/in-degree', 3.0), ('IC, 1/in-degree, 1 step', 2.0)]
    """

    name: str
    model: str
    weights: str | float | None
    steps: int | None
    scale: float
    spread: float
    spread_se: float
    objective_value: float
    objective_se: float
    share: float | None = None
    fit: dict[str, Any] | None = None

    def _to_dict(self) -> dict[str, Any]:
        """Return its JSON, which has `share` and `fit` only if they were worked out."""
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) is not f.default}


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """A seed set, scored on simulated cascades.

    `print` gives the command's text, `to_dict` its JSON, and a notebook shows it as a table.

    Attributes
    ----------
    nodes, arcs : int
        The size of the network.
    seeds : list of str
        The seeds' labels, with any fixed ones first.
    seed_nodes : list
        The same seeds as your own objects, such as the integers of a NetworkX graph.
    spread : float
        The expected number of nodes reached under the model, seeds included.
    spread_se : float
        The standard error of `spread`.
    runs : int
        How many cascades were simulated.
    coverage_ratio : float
        The mean of the communities' coverages, whatever their sizes.
    min_coverage : float
        The lowest coverage of a community. When communities are detected in order to be balanced,
        this and `coverage_ratio` leave out the nodes that have no tie.
    objective : {"spread", "mean", "worst"}
        What `objective_value` and a certificate measure.
    objective_value : float
        Its estimate: a number of nodes, a summed value or a coverage. Unlike `spread` and the
        coverages above, it counts each node by its value.
    objective_se : float
        The standard error of `objective_value`.
    total_value : float
        The summed value of all nodes. Each counts 1 unless `values` were given.
    communities : list of Community
        Largest first.
    membership : dict of str to str
        Each node's community. It can be passed to another call as `communities`.
    settings : dict
        The options that were used, with files named without their folders.
    notes : list of str
        How the inputs were read, and what was dropped or left unused.
    analysis : dict or None
        The further numbers of the page, if a `report` was asked for or `against` was given.
    read : dict or None
        How the network was read, as in `Network.read`.
    scenarios : list of Scenario or None
        The seeds under the main assumption and then under each further one, if there were any.
    observed : dict or None
        With `observed`: `best` is the position in `scenarios` of the one that explains the outcome
        best, or None if none is shown to do better than equally central seeds placed at random.
        `nodes` counts the known outcomes of nodes that were not seeds, and `adopted` the yeses
        among them. The test used `placements` random placements, at the significance `level`.
        `crowded` is True if the seeds lie so close that the placements kept to their clusters.
        `withheld` says why no test was possible, or is None. Every `p_value` is then 1.
    shown : dict or None
        With `show`: the text of those columns for each seed and stand-in, by its label.

    Examples
    --------
    >>> import imcb
    >>> scored = imcb.evaluate([("Ana", "Ben"), ("Ben", "Cai"), ("Dev", "Ana")], ["Ana"])
    >>> scored
    <Evaluation: 1 seed reaches 3.0 of 4 nodes>
    >>> scored.communities_frame()
               size  coverage  seeds  budget
    community...
    all           4      0.75      1    <NA>
    """

    nodes: int
    arcs: int
    seeds: list[str]
    spread: float
    spread_se: float
    runs: int
    coverage_ratio: float
    min_coverage: float
    objective: str
    objective_value: float
    objective_se: float
    total_value: float
    communities: list[Community]
    settings: dict[str, Any]
    notes: list[str]
    analysis: dict[str, Any] | None = None
    read: dict[str, Any] | None = None
    scenarios: list[Scenario] | None = None
    observed: dict[str, Any] | None = None
    shown: dict[str, dict[str, str]] | None = None
    _labels: Sequence[str] = field(compare=False)
    _partition: Partition = field(compare=False)
    seed_nodes: list[Any] = field(compare=False)

    @cached_property
    def membership(self) -> dict[str, str]:
        """Each node's community. It can be passed to another call as `communities`."""
        names, numbers = self._partition.names, self._partition.community.tolist()
        return {label: names[number] for label, number in zip(self._labels, numbers, strict=True)}

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints.

        Returns
        -------
        dict
            The attributes that are not None, as plain lists, dicts, strings and numbers.
        """
        public = _public_fields(self)
        public["communities"] = [community._to_dict() for community in self.communities]
        if self.scenarios is not None:
            public["scenarios"] = [scenario._to_dict() for scenario in self.scenarios]
        if certificate := public.get("certificate"):
            public["certificate"] = asdict(certificate)
        return {name: value for name, value in public.items() if value is not None}

    def seeds_frame(self) -> "pandas.DataFrame":
        """Return the seeds as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each seed, with the columns `node`, `community` and those of `show`, all as
            text. `evaluate` takes it as its `seeds`.
        """
        import pandas

        home = {seed: group.id for group in self.communities for seed in group.seeds}
        header, rows = seed_table(self.to_dict(), self.seeds, home.__getitem__)
        return pandas.DataFrame(rows, columns=header)

    def communities_frame(self) -> "pandas.DataFrame":
        """Return the communities as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each community, indexed by its name, with the columns `size`, `coverage`,
            `seeds` (how many it has) and `budget` (missing if it had none of its own).
        """
        import pandas

        rows = [(c.id, c.size, c.coverage, len(c.seeds), c.budget) for c in self.communities]
        frame = pandas.DataFrame(rows, columns=["community", "size", "coverage", "seeds", "budget"])
        return frame.astype({"budget": "Int64"}).set_index("community")

    def __str__(self) -> str:
        return result_text(self.to_dict())

    def __repr__(self) -> str:
        verb = "seed reaches" if len(self.seeds) == 1 else "seeds reach"
        return (
            f"<{type(self).__name__}: {len(self.seeds):,} {verb} {self.spread:,.1f} "
            f"of {self.nodes:,} nodes>"
        )

    def _repr_html_(self) -> str:
        from imcb.output.pages.notebook import result_html

        return result_html(self.to_dict())


@dataclass(frozen=True, kw_only=True, repr=False)
class Selection(Evaluation):
    """Chosen seeds, scored on cascades that had no part in choosing them.

    It has the attributes and methods of an `Evaluation`, such as `seeds`, `spread` and
    `communities`, and those below.

    Attributes
    ----------
    algorithm : str
        The algorithm that chose the seeds.
    budget : int
        All budgets together.
    certificate : Certificate or None
        The proof of how close to optimal the seeds are, if the algorithm gives one.
    fewest_possible : int or None
        With `reach`: no set of fewer seeds than this reaches that share.

    Examples
    --------
    >>> import imcb
    >>> chosen = imcb.select([("Ana", "Ben"), ("Ana", "Cai"), ("Dev", "Eli")], total=1)
    >>> chosen.seeds_frame()
      node community
    0  Ana       all
    """

    algorithm: str
    budget: int
    certificate: Certificate | None
    fewest_possible: int | None = None


@dataclass(frozen=True, kw_only=True)
class Point:
    """One seed set of a `Tradeoff`, scored on fresh cascades.

    Attributes
    ----------
    seeds : list of str
        The seeds' labels.
    seed_nodes : list
        The same seeds as your own objects, as in an `Evaluation`.
    budgets : dict of str to int
        How many of them are in each community. Other seeds within these budgets can be far less
        balanced, so it is `seeds` that gives the point back.
    spread, spread_se, coverage_ratio, min_coverage : float
        As in an `Evaluation`. They count every node alike.
    value : float
        The expected value reached, which is one axis of the curve. Without `values` it is `spread`.
    worst : float
        The lowest share of a community's value that is reached, which is the other axis.
    mean : float
        The mean of those shares. Without `values` it is `coverage_ratio`.
    value_se, worst_se : float
        The standard errors of `value` and `worst`.

    Examples
    --------
    >>> import imcb
    >>> ties, homes = [("a", "b"), ("c", "d")], {"north": ["a", "b"], "south": ["c", "d"]}
    >>> point = imcb.tradeoff(ties, total=2, communities=homes).points[0]
    >>> point.budgets, point.worst
    ({'north': 1, 'south': 1}, 1.0)
    """

    seeds: list[str]
    budgets: dict[str, int]
    spread: float
    spread_se: float
    coverage_ratio: float
    min_coverage: float
    value: float
    worst: float
    mean: float
    value_se: float
    worst_se: float
    seed_nodes: list[Any] = field(compare=False, repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Tradeoff:
    """Seed sets that give up more and more spread for the sake of the worst-off community.

    `print` gives the command's text, `to_dict` its JSON, and a notebook shows it as a table.

    Attributes
    ----------
    nodes, arcs : int
        The size of the network.
    budget : int
        How many seeds each point may have.
    total_value : float
        The summed value of all nodes. Each counts 1 unless `values` were given.
    points : list of Point
        From the most spread to the most balance.
    proportional : Point or None
        The most spread under the paper's budgets, which are in proportion to community size. It is
        None if there are too few seeds for such budgets, or if they break the limits or cannot hold
        the fixed seeds.
    limits : dict or None
        Under a total with limits: each community's `min_seeds` and `max_seeds`, by its name.
    settings, notes, read, shown
        As in an `Evaluation`.

    Examples
    --------
    >>> import imcb
    >>> ties, homes = [("a", "b"), ("c", "d")], {"north": ["a", "b"], "south": ["c", "d"]}
    >>> imcb.tradeoff(ties, total=2, communities=homes).points_frame()[["value", "worst"]]
                  value  worst
    point...
    1               4.0    1.0
    proportional    4.0    1.0
    """

    nodes: int
    arcs: int
    budget: int
    total_value: float
    points: list[Point]
    proportional: Point | None
    settings: dict[str, Any]
    notes: list[str]
    read: dict[str, Any] | None = None
    limits: dict[str, dict[str, int]] | None = None
    shown: dict[str, dict[str, str]] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints.

        Returns
        -------
        dict
            The attributes, as plain lists, dicts, strings and numbers.
        """
        public = _public_fields(self)
        public["points"] = list(map(_public_fields, self.points))
        public["proportional"] = self.proportional and _public_fields(self.proportional)
        return deepcopy(public)

    def points_frame(self) -> "pandas.DataFrame":
        """Return the points as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each point, indexed by its name, with the attributes of a `Point` as columns.
        """
        import pandas

        points = named_points(self.to_dict())
        return pandas.DataFrame(points.values(), index=pandas.Index(points, name="point"))

    def __str__(self) -> str:
        return tradeoff_text(self.to_dict())

    def __repr__(self) -> str:
        return f"<Tradeoff: {len(self.points)} points of {self.budget:,} seeds>"

    def _repr_html_(self) -> str:
        from imcb.output.pages.notebook import tradeoff_html

        return tradeoff_html(self.to_dict())


def _public_fields(result: Any) -> dict[str, Any]:
    """Return the fields that JSON holds. The others, such as `seed_nodes`, are not compared."""
    return {f.name: getattr(result, f.name) for f in fields(result) if f.compare}
