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

    `draw(node, sources, weights, rng)` gets a node's number, the numbers of its in-neighbours
    (never none), the weights of their arcs and a NumPy generator. It returns the in-neighbours
    that would activate the node. It must take all its randomness from `rng` and keep no state.
    A function decorated with `numba.njit` runs compiled and on several threads.

    >>> def any_two(node, sources, weights, rng):
    ...     return rng.permutation(sources)[:2]
    >>> model = TriggeringModel(any_two)
    """

    draw: Callable[[int, np.ndarray, np.ndarray, np.random.Generator], Iterable[int]]

    def __post_init__(self) -> None:
        if not callable(self.draw):
            raise InputError(f"a triggering model needs a function, not {self.draw!r}")


def checked_model(model: object) -> str | TriggeringModel:
    if isinstance(model, TriggeringModel):
        return model
    if isinstance(model, str) and model.lower() in ("ic", "lt"):
        return model.lower()
    if isinstance(model, str) and ":" in model:
        load_function(model)
        return model
    raise refusal("model", "ic, lt, a module:function or a TriggeringModel", model)
