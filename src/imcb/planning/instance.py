"""The instance that a call is about: a network, its communities, a model and a campaign."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.errors import InputError
from imcb.network.attributes import attribute
from imcb.network.communities import METHODS, Partition
from imcb.network.graph import Network
from imcb.options.arguments import Arguments
from imcb.options.campaign import CAMPAIGN
from imcb.options.reading import READING
from imcb.output.destinations import Handout
from imcb.planning.grouping import detected_partition, detection_method, given_partition
from imcb.readers.campaign import parts_of, read_campaign
from imcb.readers.inputs import Inputs, log
from imcb.readers.node_lists import original_nodes, read_node_list
from imcb.support.checks import described, is_path
from imcb.support.messages import counted, listed
from imcb.support.streams import derive_seed
from imcb.support.threads import thread_count

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.scoring import Score

Simulation = Callable[["Diffusion", np.ndarray], "Score"]


class Instance:
    """Making one reads nothing. Each part is read or computed when it is first needed.

    The `objective` is "spread", "mean" or "worst". A call `balances` if it is to do so even without
    an objective or a floor that does. If it balances or `needs_communities`, they are detected
    unless given. `record` becomes the result's `settings`, and a step that settles a default adds
    it there.
    """

    def __init__(
        self,
        arguments: Arguments,
        objective: str = "spread",
        *,
        needs_communities: bool = False,
        balances: bool = False,
    ) -> None:
        floor = arguments.get("floor")
        if floor and objective == "worst":
            raise InputError("--floor goes with --objective spread or mean, not with worst")
        self.arguments, self.objective = arguments, objective
        self._balances = balances or floor is not None or objective != "spread"
        self._needs_communities = needs_communities or self._balances
        self.seed: int = arguments["seed"]
        self.threads = thread_count(arguments.get("threads"))
        self.record = arguments.record()
        self._page_notes: list[str] = []

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.arguments.network, self.arguments.given(READING))

    @property
    def network(self) -> Network:
        return self.inputs.network

    def note(self, text: str, private: str = "") -> None:
        """Tell the user something, at once and in the result. A page omits the `private` end."""
        self.inputs.note(text + private)
        self._page_notes.append(text)

    def handout(self, command: str) -> Handout:
        """Return what the files of this `command` may show besides its result."""
        line, settings = self.arguments.command_line(command), self.arguments.discreet(self.record)
        return Handout(self.network, self.partition, line, settings, self._page_notes)

    def labels(self, nodes: Iterable[int]) -> list[str]:
        """Return the labels of these node numbers."""
        return [self.network.labels[node] for node in nodes]

    def originals(self, nodes: Iterable[int]) -> list[Any]:
        """Return the caller's own objects for these node numbers. A file has only labels."""
        return [self._originals.get(label, label) for label in self.labels(nodes)]

    @cached_property
    def _originals(self) -> Mapping[str, Any]:
        return original_nodes(self.arguments.network, self.network)

    @cached_property
    def shown_columns(self) -> dict[str, Sequence[str]]:
        """The attributes that are to stand beside each seed, by name."""
        asked = self.arguments["show"] or ()
        names = [asked] if isinstance(asked, str) else map(str, asked)
        return {name: attribute(self.network, name, "--show") for name in names}

    def shown(self, labels: Iterable[str]) -> dict[str, dict[str, str]] | None:
        """Return a result's field `shown`, for the nodes that the result names."""
        if not (columns := self.shown_columns):
            return None
        numbers = self.network.numbers
        return {
            label: {name: str(cells[numbers[label]]) for name, cells in columns.items()}
            for label in labels
        }

    def read_seeds(self, given: Any, name: str) -> np.ndarray:
        """Return the campaign's fixed seeds and then the `given` ones, which must be eligible."""
        nodes, campaign = read_node_list(self.inputs, given, name), self.diffusion.campaign
        nodes = nodes[~np.isin(nodes, campaign.fixed)]
        if campaign.eligible is not None and len(barred := nodes[~campaign.eligible[nodes]]):
            origin = f"{name} {described(given)}" if is_path(given) and name != "seeds" else name
            labels = listed(self.labels(barred))
            raise InputError(f"{origin}: node {labels} is not eligible, and not fixed")
        return np.concatenate([campaign.fixed, nodes])

    @cached_property
    def own_lists(self) -> list[tuple[str, np.ndarray]]:
        """The name and the seeds of each list that the plan is to be set against."""
        given = self.arguments.get("against")
        is_none = given is None or (isinstance(given, list | tuple) and not given)
        parts = [] if is_none else parts_of(self.inputs, given)
        return [
            (described(part) if is_path(part) else f"list {at}", self.read_seeds(part, "against"))
            for at, part in enumerate(parts, 1)
        ]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Let the block read what its command needs, read the rest, and stop on open questions.

        What only the result needs is read now too, so that a mistake in it does not cost the work.
        """
        with self.inputs.asking():
            yield
            _ = self.partition, self.shown_columns, self.own_lists

    @cached_property
    def partition(self) -> Partition:
        method = detection_method(self.inputs, self.arguments, needed=self._needs_communities)
        if method is None:
            return given_partition(self.inputs, self.arguments)
        self.record["communities"] = method
        return detected_partition(self.network, method, self.seed)

    @cached_property
    def diffusion(self) -> "Diffusion":
        """The model on the network, under the campaign's rules."""
        from imcb.diffusion.campaign import Campaign
        from imcb.diffusion.models import prepare_once

        model = self.arguments["model"]
        self.record["model"] = model if isinstance(model, str) else "custom"
        rules = read_campaign(self.inputs, self.arguments.given(CAMPAIGN))
        return prepare_once(self.network, model).under(Campaign(self.network.nodes, **rules))

    @cached_property
    def untied(self) -> np.ndarray:
        """A mask of the communities that are only a node with no tie, which detection made one."""
        partition, graph = self.partition, self.network.graph
        if not (self.record.get("communities") in METHODS and graph.arcs):
            return np.zeros(len(partition.names), bool)
        return np.bincount(partition.community, graph.incoming.degree + graph.out_degree) == 0

    @cached_property
    def set_aside(self) -> np.ndarray:
        """The `untied` communities if the call balances, since each would claim a seed."""
        if count := int(self.untied.sum()) * self._balances:
            self.note(
                f"balance leaves out {counted(count, 'node')} with no tie, which detection made "
                "communities of one; give your own --communities to count them"
            )
        return self.untied & self._balances

    @cached_property
    def community_worth(self) -> np.ndarray:
        """Each community's summed value, or NaN for one that does not count for balance."""
        sums = np.bincount(self.partition.community, self.diffusion.campaign.worth)
        if worthless := [self.partition.names[c] for c in np.flatnonzero(sums == 0)]:
            self.note(f"community {listed(worthless)} has no value, so balance ignores it")
        counts = (sums > 0) & ~self.set_aside
        if not counts.any():
            raise InputError(
                "--values: only nodes with no tie have a value, so nothing is to balance"
            )
        return np.where(counts, sums, np.nan)

    def averaging(self, diffusion: "Diffusion", among: np.ndarray) -> "Diffusion":
        """Revalue the nodes, so that the value reached is the mean coverage of some communities.

        `among` is a mask of those communities.
        """
        campaign = diffusion.campaign
        scale = np.where(among, 1 / (self.community_worth * among.sum()), 0)
        values = campaign.worth * scale[self.partition.community]
        return diffusion.under(replace(campaign, values=values))

    def maximised(self, diffusion: "Diffusion") -> "Diffusion":
        """Return the model whose spread a solver is to raise: for the mean coverage, revalued."""
        if self.objective != "mean":
            return diffusion
        return self.averaging(diffusion, np.isfinite(self.community_worth))

    def simulation(self, runs: int | None = None, stream: int | None = None) -> Simulation:
        """Return a function that scores seeds, by default on the cascades that a result reports.

        No solver uses their stream, so they had no part in choosing any seeds.
        """
        from imcb.diffusion.scoring import score

        runs = runs or self.arguments["runs"]
        stream = derive_seed(self.seed, "score") if stream is None else stream
        community = self.partition.community
        return lambda diffusion, seeds: score(
            diffusion, seeds, community, runs, stream, self.threads
        )

    def common_fields(self) -> dict[str, Any]:
        """Return the fields that every kind of result has."""
        return {
            "nodes": self.network.nodes,
            "arcs": self.network.arcs,
            "total_value": float(self.diffusion.campaign.worth.sum()),
            "settings": self.record,
            "notes": self.inputs.notes,
            "read": dict(self.network.read) or None,
        }


def announcing_compilation() -> AbstractContextManager[object]:
    """Warn once if a kernel has to be compiled in this block, to explain a slow first call."""
    from imcb import compiling

    # A warning is shown even where logging has not been set up.
    return compiling.announcing_compilation(log.warning)
