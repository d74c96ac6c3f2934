"""The general triggering model (the paper's Section 3.1), as a user describes it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from imcb.errors import InputError
from imcb.support.checks import refusal
from imcb.support.plugins import load_function


@dataclass(frozen=True)
class TriggeringModel:
    """A diffusion model, given by the function that draws one node's triggering set.

    Every node draws a set of its in-neighbours, and is reached once one of them is. Pass the model
    as `model=` wherever "ic" or "lt" is accepted.

    Parameters
    ----------
    draw : callable
        `draw(node, sources, weights, rng)` gets a node's number, an array of its in-neighbours'
        numbers (never empty), an array of their arcs' weights and a `numpy.random.Generator`. It
        returns the numbers of the in-neighbours that would activate the node. It must take all its
        randomness from `rng` and keep no state. Plain Python runs on one thread. A function that is
        decorated with `numba.njit` runs compiled, on all threads.

    Attributes
    ----------
    draw : callable
        The function that was given.

    Raises
    ------
    InputError
        If `draw` is not callable. A call that uses the model also raises it if `draw` returns
        anything but numbers from `sources`.

    Examples
    --------
    Every node listens to two of its in-neighbours at random. On a path, that is all that it has.

    >>> import imcb, networkx
    >>> def any_two(node, sources, weights, rng):
    ...     return rng.permutation(sources)[:2]
    >>> model = imcb.TriggeringModel(any_two)
    >>> imcb.evaluate(networkx.path_graph(4), [0], model=model, runs=10).spread
    4.0
    """

    draw: Callable[[int, np.ndarray, np.ndarray, np.random.Generator], Iterable[int]]

    def __post_init__(self) -> None:
        if not callable(self.draw):
            raise InputError(f"a triggering model needs a function, not {self.draw!r}")


def checked_model(model: object) -> str | TriggeringModel:
    """Return a user's `model` argument in its standard form, or refuse it."""
    if isinstance(model, TriggeringModel):
        return model
    if isinstance(model, str) and model.lower() in ("ic", "lt"):
        return model.lower()
    if isinstance(model, str) and ":" in model:
        load_function(model)
        return model
    raise refusal("model", "ic, lt, a module:function or a TriggeringModel", model)
