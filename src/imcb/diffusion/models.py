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

# Weights saved with three decimals, such as six times 0.167, overshoot 1 by this much per arc.
_ROUNDING_PER_ARC = 5e-4
_MOST_ROUNDING = 5e-3  # however many arcs a node has
_FLOAT_ERROR = 1e-9  # Sums this close to 1 are left alone, so that 1/in-degree stays exact.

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
        return LinearThreshold(_with_lt_weights(network, graph))
    raise InputError(f"unknown model {model!r}; choose ic or lt, or name a module:function")


def _with_lt_weights(network: Network | Graph, graph: Graph) -> Graph:
    """Scale down the weights that exceed 1 only by their rounding, and refuse any others."""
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
    if sums.max(initial=0) <= 1 + _FLOAT_ERROR:
        return graph
    return Graph(incoming._replace(weight=incoming.weight / np.maximum(sums, 1)[incoming.owner]))
