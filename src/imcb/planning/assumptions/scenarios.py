"""The assumptions of a call, the main one first, each as a diffusion model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Graph, Network, even_weights
from imcb.options.assumptions import USUAL, scenario_text
from imcb.options.reading import NETWORK
from imcb.output.phrases import scenario_name
from imcb.planning.instance import Instance
from imcb.readers.networks import as_network
from imcb.readers.questions import prefixed
from imcb.support.checks import is_path
from imcb.support.messages import shown

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion

# The settings that papers in this field commonly try, from small cascades to large ones.
_USUAL_SETTINGS: tuple[dict[str, Any], ...] = (
    {"model": "ic", "weights": "wc"},
    {"model": "lt", "weights": "wc"},
    *({"model": "ic", "weights": probability} for probability in (0.01, 0.05, 0.1, 0.2)),
)
_USUAL_SCALES = ({"scale": 0.5}, {"scale": 2.0})  # These apply to the user's own probabilities.


@dataclass(frozen=True)
class Assumption:
    """A model with its probabilities. `weights` is None for a Network of unknown origin."""

    model: Any
    weights: str | float | None
    steps: int | None
    scale: float = 1

    def settings(self) -> dict[str, Any]:
        """Return its name and its keys, as JSON can hold them."""
        keys = vars(self) | {"model": self.model if isinstance(self.model, str) else "custom"}
        return {"name": scenario_name(keys), **keys}

    def simplified(self) -> "Assumption":
        """Fold the scale into a constant probability, so that equal assumptions compare equal."""
        if isinstance(self.weights, float):
            return replace(self, weights=self.weights * self.scale, scale=1)
        return self


class Modelled(NamedTuple):
    """An assumption, and its model on the network under the campaign's rules."""

    assumption: Assumption
    diffusion: "Diffusion"


def prepare_scenarios(instance: Instance, asked: list[Any]) -> list[Modelled]:
    """Return the main assumption, and then these changes to it, with `USUAL` spelled out."""
    weights, steps = instance.network.read.get("weights"), instance.diffusion.campaign.steps
    main = Assumption(instance.arguments["model"], weights, steps)
    scenarios = [Modelled(main, instance.diffusion)]
    for changes in asked:
        if changes == USUAL:
            _add_usual(instance, scenarios)
            continue
        try:
            scenarios.append(_modelled(instance, main, changes))
        except InputError as error:
            raise InputError(f"scenario {scenario_text(changes)}: {error}") from None
    return scenarios


def _add_usual(instance: Instance, scenarios: list[Modelled]) -> None:
    """Append those of the usual scenarios that are new and that can apply."""
    main = scenarios[0].assumption
    for changes in _USUAL_SETTINGS + (_USUAL_SCALES if main.weights != "wc" else ()):
        assumption = replace(main, **changes)
        if assumption.simplified() in [known.assumption.simplified() for known in scenarios]:
            continue
        try:
            scenarios.append(_modelled(instance, main, changes))
        except InputError as error:
            name = assumption.settings()["name"]
            # The reason may name any node, so it stays off the page.
            instance.note(f"the usual scenarios leave out {shown(name)}", f", since {error}")


def _modelled(instance: Instance, main: Assumption, changes: Mapping[str, Any]) -> Modelled:
    from imcb.diffusion.models import prepare_once

    assumption, network = replace(main, **changes), instance.network
    if assumption.weights != main.weights:
        network = replace(network, graph=_reweighted(instance, assumption.weights))
    if assumption.scale != 1:
        network = _scaled(network, assumption.scale)
    campaign = replace(instance.diffusion.campaign, steps=assumption.steps)
    return Modelled(assumption, prepare_once(network, assumption.model).under(campaign))


def _reweighted(instance: Instance, weights: Any) -> Graph:
    arcs = instance.network.graph.incoming
    if weights == "wc":
        return Graph(arcs._replace(weight=even_weights(arcs.degree)))
    if weights == "trivalency":
        return as_network(instance.network, weights=weights).graph
    if isinstance(weights, float):
        return Graph(arcs._replace(weight=np.full(len(arcs.weight), weights)))
    return _read_again(instance, weights)


def _read_again(instance: Instance, weights: str) -> Graph:
    """Read the input's own probabilities or counts, which the main assumption did not need."""
    source, main = instance.arguments.network, instance.network
    if isinstance(source, Network):
        raise InputError("a Network has kept none of its input's columns; pass the input itself")
    options = instance.arguments.given(NETWORK) | {"weights": weights}
    if not is_path(source):
        options.pop("encoding", None)
    other = as_network(source, **options)
    known = {
        note.removesuffix(" (confirmed)") for note in (*main.notes, *instance.inputs.questions)
    }
    further = [note for note in other.notes if note not in known]
    instance.inputs.note(*(prefixed(f"with weights={weights}", note) for note in further))
    if unknown := [label for label in other.labels if label not in main.numbers]:
        raise InputError(f"the input then has a further node, {shown(unknown[0])}")
    number, arcs = np.array([main.numbers[label] for label in other.labels]), other.graph.incoming
    return Graph.from_arcs(main.nodes, number[arcs.neighbour], number[arcs.owner], arcs.weight)


def _scaled(network: Network, scale: float) -> Network:
    arcs = network.graph.incoming
    weight = arcs.weight * scale
    if weight.max(initial=0) > 1 and not np.isclose(weight.max(), 1, rtol=0):
        arc = int(weight.argmax())
        source, target = (shown(network.labels[ends[arc]]) for ends in (arcs.neighbour, arcs.owner))
        raise InputError(
            f"scale={scale:g} takes the probability from {source} to {target} to "
            f"{weight[arc]:.7g}, which is above 1"
        )
    return replace(network, graph=Graph(arcs._replace(weight=np.minimum(weight, 1))))
