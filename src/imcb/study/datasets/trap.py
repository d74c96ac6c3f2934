"""A network that we built so that Greedy falls toward half of the optimum, as Section 4.2 warns.

It consists of equal copies of this forest, in which every arc is sure:

    first community, budget 1:    bait → a few followers      rival → followers
                                    ↓
    second community, budget 1:   local → followers

The bait reaches a little further than the rival, so Greedy takes it. That reaches the whole second
community, whose seed then adds nothing. The best choice is the rival and the local leader, which
reach nearly twice as far.

No node has two in-arcs, so IC and LT behave alike. The followers of the two leaders form binary
trees, so the bait has the most out-arcs and catches Max-Degree too.
"""

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Trap:
    """The network's shape. `bait` and `leader` are the nodes that each reaches, itself included.

    >>> Trap().optimum, Trap().baited
    (910, 510)
    """

    leader: int = 91  # the rival and the local leader alike; more than half of `bait`, and less
    bait: int = 102
    copies: int = 5

    @property
    def optimum(self) -> int:
        return self.copies * 2 * self.leader

    @property
    def baited(self) -> int:
        """The spread of seeds that take every bait."""
        return self.copies * self.bait

    def arcs(self) -> list[tuple[str, str]]:
        return [(source, node) for node, source, _ in self._nodes() if source]

    def communities(self) -> dict[str, str]:
        return {node: community for node, _, community in self._nodes()}

    def _nodes(self) -> Iterator[tuple[str, str | None, str]]:
        """Yield each node with the node that reaches it, if one does, and its community."""
        for copy in range(1, self.copies + 1):
            bait, first, second = f"bait{copy}", f"first{copy}", f"second{copy}"
            yield bait, None, first
            for number in range(1, self.bait - self.leader):
                yield f"{bait}.{number}", bait, first
            for leader, source, community in (
                (f"rival{copy}", None, first),
                (f"local{copy}", bait, second),
            ):
                tree = [leader, *(f"{leader}.{number}" for number in range(1, self.leader))]
                yield leader, source, community
                for number in range(1, self.leader):
                    yield tree[number], tree[(number - 1) // 2], community


def trap_arcs() -> list[tuple[str, str]]:
    """Return the arcs of the dataset `greedy-trap`."""
    return Trap().arcs()
