"""A claim, the cases that test it, and the verdict that they add up to."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from imcb.study.report.results import Dataset, algorithm_title
from imcb.support.messages import counted, listing


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    INCONCLUSIVE = "inconclusive"
    NOT_TESTED = "not tested"


class Outcome(StrEnum):
    """What the runs show about one case. The last two leave something open."""

    HOLDS = "holds"
    IN_PART = "holds in part"
    NEGLIGIBLE = "negligible"
    FAILS = "fails"
    ON_AVERAGE = "holds on average"  # whether wholly or in part is unclear
    UNCLEAR = "unclear"


_PHRASES = {
    Outcome.HOLDS: "holds",
    Outcome.IN_PART: "partly holds",
    Outcome.NEGLIGIBLE: "finds only a negligible difference",
    Outcome.FAILS: "fails",
    Outcome.ON_AVERAGE: "holds on average, though perhaps not at every β,",
    Outcome.UNCLEAR: "is too close to call",
}


def exactly(*conditions: bool) -> Outcome:
    """Return the outcome of conditions in which chance plays no part."""
    return (
        Outcome.HOLDS if all(conditions) else Outcome.IN_PART if any(conditions) else Outcome.FAILS
    )


@dataclass(frozen=True)
class Case:
    """One row of evidence. It does not count if it is `off_grid` or has an `obstacle`."""

    dataset: Dataset
    label: str
    by_rule: Outcome
    numbers: dict[str, str]  # by column heading; the first is the one that the rule is about
    run_once: frozenset[str] = frozenset()
    obstacle: str = ""  # why it cannot be compared with the paper's numbers
    off_grid: bool = False  # whether it is at a β or a Δt that the paper did not run
    by_design: bool = False  # whether we set it up to test the claim, so it counts on any network

    @property
    def outcome(self) -> Outcome:
        """The rule's outcome, unless a random algorithm ran only once, which decides nothing."""
        return Outcome.UNCLEAR if self.run_once else self.by_rule

    @property
    def counts(self) -> bool:
        return not (self.is_elsewhere or self.obstacle or self.off_grid)

    @property
    def is_elsewhere(self) -> bool:
        return self.dataset.paper is None and not self.by_design


def tally(cases: Iterable[Case]) -> Verdict:
    """Return the verdict that stands however the unclear cases would turn out, if there is one."""
    found = {case.outcome for case in cases}
    holds = found & {Outcome.HOLDS, Outcome.ON_AVERAGE}
    fails = found & {Outcome.FAILS, Outcome.NEGLIGIBLE}
    if Outcome.IN_PART in found or (holds and fails):
        return Verdict.PARTLY
    if found & {Outcome.UNCLEAR, Outcome.ON_AVERAGE}:
        return Verdict.INCONCLUSIVE
    return Verdict.REPRODUCED if holds else Verdict.NOT_REPRODUCED if fails else Verdict.NOT_TESTED


def count_up(cases: Sequence[Case]) -> str:
    """Count the outcomes in words, as in "holds in 3 of 4 cases and fails in 1"."""
    found = Counter(case.outcome for case in cases)
    parts = [f"{text} in {found[outcome]}" for outcome, text in _PHRASES.items() if found[outcome]]
    parts[0] += f" of {counted(len(cases), 'case')}"
    return listing(parts)


@dataclass(frozen=True)
class Claim:
    key: str
    statement: str
    source: str  # where the paper makes it
    rule: str
    needs: str  # what a study must run to test it
    cases: Sequence[Case]
    notes: Sequence[str] = ()
    greedy: str | None = None  # the algorithm that stands for Greedy, in a claim about it
    better_rounding: bool = False  # whether IMCB-Framework ran with `pipage: better` for it
    other_seeds: Mapping[int, str] = field(default_factory=dict)  # the verdicts that they gave
    of_argument: bool = False  # whether it is a step of the paper's argument, not an experiment
    failed: str = ""  # the runs that it would have rested on, had they not failed

    @property
    def counted(self) -> list[Case]:
        return [case for case in self.cases if case.counts]

    @property
    def on_other_networks(self) -> list[Case]:
        """The cases on networks that are not the paper's."""
        return [case for case in self.cases if case.is_elsewhere]

    @property
    def verdict(self) -> Verdict:
        return tally(self.counted)

    @property
    def elsewhere(self) -> str:
        """What the same rule says of the networks that are not the paper's, if any ran."""
        found = Counter(case.outcome for case in self.on_other_networks)
        unclear = f", {found[Outcome.UNCLEAR]} unclear" if found[Outcome.UNCLEAR] else ""
        return f"holds in {found[Outcome.HOLDS]} of {found.total()}{unclear}" if found else ""

    @property
    def dissent(self) -> str:
        """The other seeds that gave another verdict, if any did."""
        return "; ".join(
            f"{verdict} with {'seeds' if len(seeds) > 1 else 'seed'} {listing(seeds)}"
            for verdict in Verdict
            if verdict != self.verdict
            and (seeds := [str(seed) for seed, v in self.other_seeds.items() if v == verdict])
        )

    @property
    def run_once(self) -> list[str]:
        """The algorithms that leave a case unclear by having run only once."""
        return sorted({name for case in self.counted or self.cases for name in case.run_once})

    @property
    def title(self) -> str:
        changes = ["RR greedy as Greedy"] * (self.greedy == "rr-greedy")
        changes += ["better rounding"] * self.better_rounding
        return f"{self.statement} (with {listing(changes)})" if changes else self.statement

    @property
    def is_variant(self) -> bool:
        """Whether it is a claim of the paper with another Greedy or another rounding put in."""
        return self.greedy == "rr-greedy" or self.better_rounding

    @property
    def summary(self) -> str:
        """The evidence in words, without the cases' numbers."""
        obstacles = list(dict.fromkeys(case.obstacle for case in self.cases if case.obstacle))
        sentences = [f"Not comparable with the paper: {obstacle}." for obstacle in obstacles]
        if self.counted:
            sentences.insert(0, f"It {count_up(self.counted)}.")
        elif not obstacles:
            off_grid = any(case.off_grid for case in self.cases)
            sentences.append(f"Needs {self.needs}{', on the grid of the paper' * off_grid}.")
        if beside := [case for case in self.cases if case.off_grid]:
            sentences.append(
                f"At values that the paper did not run, which do not count, it {count_up(beside)}."
            )
        if others := self.on_other_networks:
            sentences.append(f"On the networks that are not the paper's, it {count_up(others)}.")
        if self.run_once:
            names = listing(map(algorithm_title, self.run_once))
            sentences.append(f"One run of {names} cannot decide a case; ask for more replicates.")
        if self.failed:
            sentences.append(f"This leaves out {self.failed}, and may be biased by that.")
        if self.dissent:
            sentences.append(f"The verdict depends on the seed: it is {self.dissent}.")
        return " ".join([*sentences, *self.notes])

    @property
    def evidence(self) -> str:
        """The summary, and then every case's numbers."""
        cases = (
            f"{case.label}: "
            + "; ".join(f"{heading}: {text}" for heading, text in case.numbers.items() if text)
            + f" ({case.outcome})."
            for case in self.cases
        )
        return " ".join([self.summary, *cases])
