"""The rankings of a study's algorithms, and their differences from the reference."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from statistics import fmean, geometric_mean

from imcb.study.report.ranking.differences import Difference, by_dataset, over_networks
from imcb.study.report.ranking.scores import Instance, Scores
from imcb.study.report.results import Results, model_title

_SHORTEST = 1e-6  # seconds; a time of 0 has no logarithm


@dataclass(frozen=True)
class Standing:
    """One algorithm in a ranking. Its numbers are NaN if no run finished."""

    algorithm: str
    share: float  # in percent, over the instances on which a run finished
    share_with_failures: float  # over all on which it was tried, with 0 for a failed run
    instances: int  # on which a run finished
    failures: int
    seconds: float  # the geometric mean over instances, so that the largest does not decide
    peak_mib: float
    rank: int | None = None  # only if it was tried on every instance, and finished somewhere


@dataclass(frozen=True)
class Ranking:
    """The algorithms that solve the same instances under one model, the best first."""

    model: str
    pooled: bool  # whether these are set apart, for ignoring the community budgets of the others
    instances: Sequence[Instance]
    proved: int  # how many of the instances have a proved bound
    standings: Sequence[Standing]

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

    @cached_property
    def scores(self) -> Scores:
        return Scores(self.results)

    @cached_property
    def rankings(self) -> list[Ranking]:
        scores, rankings = self.scores, []
        freer = {
            name for i, tried in scores.on.items() for name in tried if scores.is_freer(i, name)
        }
        for model, pooled in product(dict.fromkeys(i.model for i in scores.on), (False, True)):
            names = [name for name in self.results.variants if (name in freer) == pooled]
            tried = {
                instance: here
                for instance, found in scores.on.items()
                if instance.model == model and (here := [name for name in names if name in found])
            }
            if tried:
                proved = sum(scores.bound(i, here[0]).proved for i, here in tried.items())
                standings = self._ranked(names, list(tried))
                rankings.append(Ranking(model, pooled, list(tried), proved, standings))
        return rankings

    def _ranked(self, names: Iterable[str], instances: Sequence[Instance]) -> list[Standing]:
        """Rank by the share with failures, so that failing on hard instances cannot flatter."""
        standings, complete = [], {}
        for name in names:
            if tried := [instance for instance in instances if name in self.scores.on[instance]]:
                standings.append(standing := self.standing(name, tried))
                if standing.instances and len(tried) == len(instances):
                    complete[name] = standing.share_with_failures
        ranks = {
            name: 1 + sum(other > share for other in complete.values())
            for name, share in complete.items()
        }
        standings.sort(key=lambda s: (ranks.get(s.algorithm, math.inf), -s.share_with_failures))
        return [replace(standing, rank=ranks.get(standing.algorithm)) for standing in standings]

    def standing(self, algorithm: str, instances: Sequence[Instance]) -> Standing:
        """Sum an algorithm up over some instances on which it was tried."""
        scores = [self.scores.on[instance][algorithm] for instance in instances]
        shares = [self.scores.share(instance, algorithm) for instance in instances]
        done = [(score, share.value) for score, share in zip(scores, shares, strict=True) if share]
        failures = sum(score.failures for score in scores)
        if not done:
            return Standing(algorithm, math.nan, 0, 0, failures, math.nan, math.nan)
        memory = [score.peak_mib for score, _ in done if not math.isnan(score.peak_mib)]
        return Standing(
            algorithm,
            fmean(share for _, share in done),
            math.fsum(share * (s.runs / (s.runs + s.failures)) for s, share in done) / len(scores),
            len(done),
            failures,
            geometric_mean(max(score.seconds, _SHORTEST) for score, _ in done),
            max(memory, default=math.nan),
        )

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
    def by_dataset(self) -> dict[tuple[str, str, str], Difference]:
        return by_dataset(self.scores, self.reference)

    @cached_property
    def over_networks(self) -> dict[tuple[str, str], Difference]:
        return over_networks(self.scores, self.by_dataset)

    def networks(self, model: str) -> int:
        return len({self.scores.networks[i.dataset] for i in self.scores.on if i.model == model})
