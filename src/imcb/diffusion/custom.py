"""RR sets and cascades under a user's triggering model.

The backward and the forward walk are each written once. They run as plain Python if the user's
function is plain Python, and are compiled if it is compiled.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import njit
from numba.extending import is_jitted

from imcb.compiling import kernel
from imcb.diffusion.base import BATCH, Cut, Diffusion, Drawn, Sampler, Simulator, Stages
from imcb.diffusion.campaign import Roots, Terms
from imcb.diffusion.triggering import TriggeringModel
from imcb.errors import InputError
from imcb.network.graph import Adjacency, Graph
from imcb.support.primitives import substream, takes_part

_NOT_A_SOURCE = "the triggering function must return some of the node numbers in `sources`"
_CASCADES_PER_GENERATOR = 4  # making a NumPy generator costs more than a small cascade


def _walk_back(
    draw: Any,
    incoming: Adjacency,
    rng: np.random.Generator,
    keys: np.ndarray,
    terms: Terms,
    roots: Roots,
    cut: Cut,
    seen: np.ndarray,
    sizes: np.ndarray,
    stopped: np.ndarray,
) -> list[int]:
    """Draw one RR set for each entry of `sizes`, and return all their members in order.

    `keys` holds each set's random stream. `seen` is scratch space, all false before and after.
    """
    start, source, weight = incoming
    members = [0][:0]  # an empty list whose type numba can infer
    for lane in range(len(sizes)):
        first = head = level_end = len(members)
        if len(roots.nodes):
            spot = rng.random() * roots.cumulative[-1]
            members.append(int(roots.nodes[np.searchsorted(roots.cumulative[:-1], spot, "right")]))
        else:
            members.append(int(rng.random() * len(seen)))
        seen[members[first]], met, step = True, 0, -1
        while head < len(members):
            if head == level_end:
                step, level_end = step + 1, len(members)
            v = members[head]
            head += 1
            if len(cut.marked) and cut.marked[v] and takes_part(terms.chance, keys[lane], v):
                met += int(cut.marked[v])
                stopped[lane] = met >= cut.limit
                if stopped[lane]:
                    break
            sources = source[start[v] : start[v + 1]]
            if len(sources) and step < terms.steps:
                for u in draw(v, sources.copy(), weight[start[v] : start[v + 1]].copy(), rng):
                    if u not in sources:
                        raise InputError(_NOT_A_SOURCE)
                    if not seen[u]:
                        seen[u] = True
                        members.append(int(u))
        sizes[lane] = len(members) - first
        for v in members[first:]:
            seen[v] = False
    return members


def _walk_forward(
    draw: Any,
    incoming: Adjacency,
    outgoing: Adjacency,
    rng: np.random.Generator,
    terms: Terms,
    seeds: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
    worth: np.ndarray,
) -> None:
    """Run one cascade for each entry of `sizes`.

    A node draws its triggering set when one of its in-neighbours first becomes active. `waiting`
    remembers the arcs from that set, along which the node can still be reached.
    """
    start, source, weight = incoming
    for run in range(len(sizes)):
        queue = [int(v) for v in seeds if not len(terms.chance) or rng.random() < terms.chance[v]]
        active, drawn, waiting = set(queue), set(queue), {(-1, -1)}
        head, step, level_end = 0, -1, 0
        while head < len(queue):
            if head == level_end:
                step, level_end = step + 1, len(queue)
            u = queue[head]
            head += 1
            activations[u] += 1
            if len(terms.values):
                worth[run] += terms.values[u]
            if step == terms.steps:
                continue
            for arc in range(outgoing.start[u], outgoing.start[u + 1]):
                v: Any = np.int64(outgoing.neighbour[arc])
                if v not in drawn:
                    drawn.add(v)
                    sources = source[start[v] : start[v + 1]]
                    for w in draw(v, sources.copy(), weight[start[v] : start[v + 1]].copy(), rng):
                        if w not in sources:
                            raise InputError(_NOT_A_SOURCE)
                        waiting.add((np.int64(w), v))  # type: ignore[arg-type]
                if v not in active and (u, v) in waiting:
                    active.add(v)
                    queue.append(v)
        sizes[run] = len(queue)


@kernel
def _stream_keys(seed: np.uint64, first_set: int, keys: np.ndarray) -> None:
    """Fill `keys` with the random streams of consecutive sets."""
    for i in range(len(keys)):
        keys[i] = substream(seed, first_set + i)


@cache
def _compiled(walk: Callable[..., Any]) -> Callable[..., Any]:
    return njit(nogil=True)(walk)


def _checked(draw: Callable[..., Any]) -> Callable[..., list[int]]:
    """Wrap a user's function so that masks, floats and None cannot pass for node numbers."""

    def checked(*arguments: Any) -> list[int]:
        answer = draw(*arguments)
        try:
            chosen = answer.tolist() if isinstance(answer, np.ndarray) else answer
            chosen = list(chosen)
        except TypeError:
            raise InputError(f"{_NOT_A_SOURCE} as a list or an array, not {answer!r}") from None
        for node in chosen:
            if type(node) is not int and not isinstance(node, np.integer):
                raise InputError(f"{_NOT_A_SOURCE}, not {node!r}")
        return chosen

    return checked


class CustomTriggering(Diffusion):
    """A user's triggering model on a graph."""

    def __init__(self, graph: Graph, model: TriggeringModel) -> None:
        super().__init__(graph)
        self.threaded = is_jitted(model.draw)
        self._draw_set = model.draw if self.threaded else _checked(model.draw)
        self._back = _compiled(_walk_back) if self.threaded else _walk_back
        self._onward = _compiled(_walk_forward) if self.threaded else _walk_forward

    @property
    def cascade_batch(self) -> int:
        return _CASCADES_PER_GENERATOR

    def _sampler(self, seed: int, cut: Cut) -> Sampler:
        seen = np.zeros(self.graph.nodes, bool)

        def draw(first: int, stop: int) -> Drawn:
            sizes, stopped = np.empty(BATCH, np.int32), np.zeros(BATCH, bool)
            rng = np.random.default_rng([seed, first // BATCH])
            keys = np.empty(BATCH, np.uint64)
            _stream_keys(np.uint64(seed), first, keys)
            rules = (keys, self.campaign.terms, self.roots, cut)
            members = self._back(
                self._draw_set, self.graph.incoming, rng, *rules, seen, sizes, stopped
            )
            return Drawn(sizes, stopped, np.array(members, np.int32))

        return draw

    def _simulator(
        self, seed: int, stages: Stages, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        arcs = (self.graph.incoming, self.graph.outgoing)

        def run(first: int, stop: int) -> np.ndarray:
            sizes = np.empty(stop - first, np.int64)
            for done in range(0, len(sizes), self.cascade_batch):
                rng = np.random.default_rng([seed, first + done])
                batch = sizes[done : done + self.cascade_batch]
                tallies = (stages.seeds, batch, activations[0], worth[first + done :])
                self._onward(self._draw_set, *arcs, rng, self.campaign.terms, *tallies)
            return sizes[np.newaxis]

        return run
