"""The rankings of a study's algorithms, and their leads over the reference.

A study may call an algorithm better on an instance, on a dataset, or overall. Each of these three
kinds of statement gets a third of the risk, which its comparisons share equally (Bonferroni). So
at most one study in twenty makes any false statement about the networks that it ran on.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from imcb.study.report.analysis.costs import Cost, Costs
from imcb.study.report.analysis.leads import Lead, lead, lead_across_networks
from imcb.study.report.analysis.scores import Instance, Part, Scores
from imcb.study.report.results import Results, model_title
from imcb.study.report.results.estimates import RISK

MOST_SHOWN = 12  # algorithms that one figure, or the columns of one table, can tell apart


class Standing(NamedTuple):
    """One algorithm in a ranking."""

    algorithm: str
    share: float  # in percent, over the instances on which it was tried
    instances: int  # on which a run finished
    failures: int
    rank: int | None  # only if it was tried on every instance, and finished somewhere
    cost: Cost  # only if it has a rank and never failed


@dataclass(frozen=True)
class Ranking:
    """The algorithms that solve the same instances under one model, the best first."""

    model: str
    pooled: bool  # whether these are set apart, for ignoring the community budgets of the others
    cells: Sequence[Part]
    proved: int  # how many of the instances have a proved bound
    standings: Sequence[Standing]

    @property
    def instances(self) -> list[Instance]:
        return [instance for cell in self.cells for instance in cell]

    @property
    def title(self) -> str:
        return model_title(self.model) + ", with a total budget" * self.pooled

    @property
    def basis(self) -> str:
        """What the shares are shares of."""
        if 0 < self.proved < len(self.instances):
            return "bound or best found"
        return "proved bound" if self.proved else "best found"


class Standings:
    """All that the comparison reports, computed once for a study."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.scores = Scores(results)
        self.costs = Costs(self.scores)
        models = dict.fromkeys(cell[0].model for cell in self.scores.cells)
        self.cells = {m: [c for c in self.scores.cells if c[0].model == m] for m in models}

    def tried(self, parts: Iterable[Part]) -> list[str]:
        """List the algorithms that were tried on any of these instances, in the config's order."""
        found = {name for part in parts for instance in part for name in self.scores.on[instance]}
        return [name for name in self.results.variants if name in found]

    @cached_property
    def rankings(self) -> list[Ranking]:
        binding = self.tried([tuple(filter(self.scores.binds, self.scores.on))])
        apart = {name for name in binding if self.results.variants[name].pooled}
        rankings = []
        for (model, cells), pooled in product(self.cells.items(), (False, True)):
            if names := [name for name in self.tried(cells) if (name in apart) == pooled]:
                own = [cell for cell in cells if not {*names}.isdisjoint(self.tried([cell]))]
                proved = sum(self.scores.bound(i, pooled).proved for cell in own for i in cell)
                standings = self._ranked(names, own, pooled)
                rankings.append(Ranking(model, pooled, own, proved, standings))
        return rankings

    def _ranked(self, names: list[str], cells: list[Part], pooled: bool) -> list[Standing]:
        facts, complete = {}, {}
        for name in names:
            shares = self.scores.shares(name, pooled)
            if tried := [cell for cell in cells if cell in shares]:
                share = self.scores.overall(shares, tried).mean.value
                scores = [self.scores.on[instance][name] for cell in tried for instance in cell]
                finished = sum(bool(score.finished.any()) for score in scores)
                facts[name] = share, finished, sum(score.failures for score in scores)
                if finished and len(tried) == len(cells):
                    complete[name] = round(share, 9)  # so that equal shares tie
        ranks = {
            name: 1 + sum(other > share for other in complete.values())
            for name, share in complete.items()
        }
        flawless = [name for name in complete if not facts[name][2]]
        costs = self.costs.together(flawless, (instance for cell in cells for instance in cell))
        standings = [Standing(a, *facts[a], ranks.get(a), costs.get(a, Cost())) for a in facts]
        return sorted(standings, key=lambda s: (not s.rank, s.rank, -s.share))

    @cached_property
    def reference(self) -> str:
        """The variant that the config names, or the first that it could mean."""
        asked, variants = self.results.provenance["config"].get("reference"), self.results.variants
        if asked in variants:
            return asked
        meant = [name for name, variant in variants.items() if asked in (None, variant.method)]
        finished = set(self.results.algorithms)
        return next((name for name in meant if name in finished), meant[0] if meant else str(asked))

    @cached_property
    def shown(self) -> list[str]:
        """The algorithms that the figures show, in the config's order.

        If there are too many, they are the reference, then the best variant of each entry, and then
        the best of the rest.
        """
        standings = [standing for ranking in self.rankings for standing in ranking.standings]
        ranked = [s.algorithm for s in sorted(standings, key=lambda s: (not s.rank, s.rank))]
        best = {self.results.variants[name].method: name for name in reversed(ranked)}.values()
        wanted = sorted(dict.fromkeys(ranked), key=lambda a: (a != self.reference, a not in best))
        return [name for name in self.results.variants if name in wanted[:MOST_SHOWN]]

    def _risk(self, groups: Iterable[Sequence[Part]]) -> float:
        """Share the risk among the comparisons of one algorithm with the others, in each group."""
        return RISK / max(1, sum(len(self.tried(parts)) - 1 for parts in groups))

    @cached_property
    def risk_across_networks(self) -> float:
        return self._risk(self.cells.values())

    def lead(self, model: str, algorithm: str, rival: str) -> Lead:
        """Return the lead over all datasets, which is the difference of the ranking's shares.

        To call an algorithm best wrongly, it must be shown ahead of the one that truly is. So the
        risk need only be shared among that one's rivals, as it is among those of the reference.
        """
        risk = self.risk_across_networks / 3
        return lead(self.scores, self.cells[model], (algorithm, rival), risk)

    def _rivals(self, parts: Sequence[Part]) -> list[str]:
        return [name for name in self.tried(parts) if name != self.reference]

    @cached_property
    def by_instance(self) -> dict[tuple[Instance, str], Lead]:
        parts = [(instance,) for instance in self.scores.on]
        risk = self._risk([part] for part in parts) / 3
        return {
            (part[0], name): lead(self.scores, [part], (name, self.reference), risk, single=True)
            for part in parts
            for name in self._rivals([part])
        }

    @cached_property
    def by_dataset(self) -> dict[tuple[str, str, str], Lead]:
        risk = self._risk([cell] for cell in self.scores.cells) / 3
        return {
            (*cell[0][:2], name): lead(self.scores, [cell], (name, self.reference), risk)
            for cell in self.scores.cells
            for name in self._rivals([cell])
        }

    @cached_property
    def across_networks(self) -> dict[tuple[str, str], Lead]:
        found = {}
        for model, cells in self.cells.items():
            for name in self._rivals(cells):
                pair, risk = (name, self.reference), self.risk_across_networks
                here = self.lead(model, *pair)
                found[model, name] = lead_across_networks(self.scores, cells, pair, here, risk)
        return found
