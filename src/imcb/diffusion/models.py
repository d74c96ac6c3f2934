"""Turn the name of a diffusion model into that model on a graph."""

from weakref import WeakKeyDictionary

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.classic import IndependentCascade, LinearThreshold
from imcb.diffusion.custom import CustomTriggering
from imcb.diffusion.triggering import TriggeringModel
from imcb.errors import InputError
from imcb.network.graph import Graph, Network
from imcb.support.plugins import load_function

# Weights saved with six decimals, such as six times 0.166667, overshoot 1 by this much per arc.
_ROUNDING_PER_ARC = 5e-7
_MOST_ROUNDING = 1e-3  # however many arcs a node has

# A model's tables live exactly as long as the network does.
_prepared: WeakKeyDictionary[Network, dict[str, Diffusion]] = WeakKeyDictionary()


def prepare_once(network: Network, model: str | TriggeringModel) -> Diffusion:
    """Like `prepare`, but reuse the tables of IC and LT in later calls on the same network."""
    if model not in ("ic", "lt"):  # a user's function may have changed since the last call
        return prepare(network, model)
    known = _prepared.setdefault(network, {})
    if model not in known:
        known[str(model)] = prepare(network, model)
    return known[str(model)]


def prepare(network: Network | Graph, model: str | TriggeringModel) -> Diffusion:
    """Return a model on this network.

    `model` is "ic", "lt", a TriggeringModel, or the `module:function` of its draw function.
    """
    graph = network.graph if isinstance(network, Network) else network
    if isinstance(model, str) and ":" in model:
        model = TriggeringModel(load_function(model))
    if isinstance(model, TriggeringModel):
        return CustomTriggering(graph, model)
    if model == "ic":
        return IndependentCascade(graph)
    if model == "lt":
        _check_lt_weights(network, graph)
        return LinearThreshold(graph)
    raise InputError(f"unknown model {model!r}; choose ic or lt, or name a module:function")


def _check_lt_weights(network: Network | Graph, graph: Graph) -> None:
    incoming = graph.incoming
    sums = np.bincount(incoming.owner, incoming.weight, graph.nodes)
    rounding = np.minimum(_ROUNDING_PER_ARC * incoming.degree, _MOST_ROUNDING)
    over = np.flatnonzero(sums > 1 + rounding)
    if over.size:
        node = int(over[0])
        label = network.labels[node] if isinstance(network, Network) else node
        others = f" ({over.size:,} nodes exceed 1)" if over.size > 1 else ""
        raise InputError(
            f"under LT the weights into a node may sum to 1 at most, but those into node "
            f"{label!r} sum to {sums[node]:.7g}{others}; lower them, or use the weights 'wc'"
        )
