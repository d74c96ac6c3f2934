"""PipageRound-IMCB (Algorithms 3 and 4), which rounds x one community at a time.

Each step takes two fractional nodes of a community and moves weight from one to the other until one
of them is whole. That leaves a choice between two ends. The paper tosses a coin, which keeps every
node's probability. Ageev and Sviridenko (2004), whom it cites for the method, take the end with the
higher F, which never loses anything because F is convex between the two.

Under a total with limits, a community's sum need not be whole, and one of its nodes may be left
fractional. Those are rounded last, as if they were one community. Each sum then ends at a whole
number next to it, which is still within the limits.

x is held as `counts / steps` with whole counts, so that rounding is exact.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover

# Given the numbers `wins` and `outcomes`, a coin returns True with the chance wins / outcomes.
Coin = Callable[[int, int], bool]
# Given the counts, nodes i and j, and how far i's count can rise and fall: whether it is to rise.
_Choice = Callable[[np.ndarray, int, int, int, int], bool]


def hit_imcb(count_i: int, count_j: int, steps: int) -> int:
    """Return how far x_i can rise at the cost of x_j (Algorithm 4, simplified by Theorem 4)."""
    return min(steps - count_i, count_j)


def pipage_round(counts: np.ndarray, steps: int, community: np.ndarray, coin: Coin) -> np.ndarray:
    """Round x, a mean of full seed sets, to a random one that has node v with the chance x_v.

    >>> x, coin = np.array([6, 4, 3, 7]), coin_from(np.random.default_rng(0))
    >>> len(pipage_round(x, 10, np.array([0, 0, 1, 1]), coin))
    2
    """

    def by_chance(counts: np.ndarray, i: int, j: int, up: int, down: int) -> bool:
        return coin(down, up + down)

    return _round_pairs(counts, steps, community, by_chance)


def pipage_round_better(
    counts: np.ndarray, steps: int, community: np.ndarray, cover: Cover
) -> np.ndarray:
    """Round the same pairs as `pipage_round`, each to the end with the higher F.

    The nodes then cover at least F(x).
    """

    def by_value(counts: np.ndarray, i: int, j: int, up: int, down: int) -> bool:
        missed_up, missed_down = (
            _missed_after_shift(cover, counts, steps, i, j, shift) for shift in (up, -down)
        )
        return missed_up <= missed_down

    return _round_pairs(counts, steps, community, by_value)


def _round_pairs(
    counts: np.ndarray, steps: int, community: np.ndarray, rises: _Choice
) -> np.ndarray:
    counts = counts.copy()
    for grouping in (community, np.zeros_like(community)):
        _round_within(counts, steps, grouping, rises)
    return np.flatnonzero(counts == steps)


def _round_within(counts: np.ndarray, steps: int, community: np.ndarray, rises: _Choice) -> None:
    """Change `counts` until no community has two fractional nodes (Algorithm 3)."""
    unpaired: dict[int, int] = {}  # by community
    for j in np.flatnonzero((counts > 0) & (counts < steps)).tolist():
        i = unpaired.pop(community[j], None)
        if i is not None:
            up = hit_imcb(counts[i], counts[j], steps)
            down = hit_imcb(counts[j], counts[i], steps)
            shift = up if rises(counts, i, j, up, down) else -down
            counts[i] += shift
            counts[j] -= shift
        for node in (i, j):
            if node is not None and 0 < counts[node] < steps:
                unpaired[community[j]] = node


@kernel
def _missed_after_shift(
    cover: Cover, counts: np.ndarray, steps: int, i: int, j: int, shift: int
) -> float:
    """Return the expected weight missed among the sets of i and j, with `shift` moved to i.

    No other set's chance changes, so the shift that misses less here has the higher F.
    """
    missed = 0.0
    for node in (i, j):
        for entry in range(cover.node_start[node], cover.node_start[node + 1]):
            r = cover.sets[entry]
            chance = 1.0
            for place in range(cover.start[r], cover.start[r + 1]):
                v = cover.members[place]
                if v == i and node == j:
                    chance = 0.0  # the set has been counted among those of i
                count = counts[v] + (shift if v == i else -shift if v == j else 0)
                chance *= 1 - count / steps
            missed += cover.weight[r] * chance
    return missed


def coin_from(rng: np.random.Generator) -> Coin:
    """Return a coin that takes one draw from `rng` for each toss."""
    return lambda wins, outcomes: bool(rng.integers(outcomes) >= outcomes - wins)


def every_outcome(rounding: Callable[[Coin], np.ndarray]) -> dict[tuple[int, ...], Fraction]:
    """Follow both sides of every toss of a rounding, and return each result's exact chance.

    >>> every_outcome(lambda coin: pipage_round(np.array([6, 4]), 10, np.array([0, 0]), coin))
    {(0,): Fraction(3, 5), (1,): Fraction(2, 5)}
    """
    law: dict[tuple[int, ...], Fraction] = {}
    openings: list[list[bool]] = [[]]  # The first tosses of the runs that are still to be made.
    tosses: list[bool] = []  # Those of the present run, and their chance.
    chance = Fraction(1)

    def coin(wins: int, outcomes: int) -> bool:
        nonlocal chance
        side = opening[len(tosses)] if len(tosses) < len(opening) else bool(wins)
        if len(tosses) >= len(opening) and 0 < wins < outcomes:
            openings.append([*tosses, False])
        tosses.append(side)
        chance *= Fraction(int(wins if side else outcomes - wins), int(outcomes))
        return side

    while openings:
        opening, chance, tosses = openings.pop(), Fraction(1), []
        seeds = tuple(rounding(coin).tolist())
        law[seeds] = law.get(seeds, 0) + chance
    return law
