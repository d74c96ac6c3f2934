"""A claim, the cases that test it, and the verdict that they add up to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from imcb.study.report.results import Dataset, algorithm_title
from imcb.support.messages import counted, listing


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTED = "not tested"


_WORDS = {
    Verdict.REPRODUCED: "holds",
    Verdict.PARTLY: "holds in part",
    Verdict.NOT_REPRODUCED: "fails",
}
_PHRASES = {
    "holds": "holds",
    "holds in part": "partly holds",
    "unclear": "is too close to call",
    "fails": "fails",
}


def outcome(*conditions: bool) -> Verdict:
    return tally(Verdict.REPRODUCED if met else Verdict.NOT_REPRODUCED for met in conditions)


def tally(outcomes: Iterable[Verdict]) -> Verdict:
    """Reproduced if every case holds, not reproduced if every one fails, partly in between."""
    kinds = set(outcomes)
    if len(kinds) > 1:
        return Verdict.PARTLY
    return kinds.pop() if kinds else Verdict.NOT_TESTED


@dataclass(frozen=True)
class Case:
    """One row of evidence. It is shown, but does not count, if it has an `obstacle`."""

    dataset: Dataset
    label: str
    outcome: Verdict
    numbers: dict[str, str]  # by column heading; the first is the one that the rule is about
    run_once: frozenset[str] = frozenset()
    obstacle: str = ""
    possible: bool = False  # whether the intervals leave room for the claim, proved or not

    @property
    def unclear(self) -> bool:
        return self.outcome == Verdict.NOT_REPRODUCED and self.possible

    @property
    def word(self) -> str:
        return "unclear" if self.unclear else _WORDS[self.outcome]

    @property
    def counts(self) -> bool:
        return self.dataset.paper is not None and not self.obstacle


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

    @property
    def counted(self) -> list[Case]:
        return [case for case in self.cases if case.counts]

    @property
    def verdict(self) -> Verdict:
        return tally(case.outcome for case in self.counted)

    @property
    def elsewhere(self) -> str:
        """What the same rule says of the networks that are not the paper's, if any ran."""
        cases = [case for case in self.cases if not case.dataset.paper]
        held = sum(case.outcome == Verdict.REPRODUCED for case in cases)
        return f"holds in {held} of {len(cases)}" if cases else ""

    @property
    def for_want_of_runs(self) -> bool:
        """Whether the only cases that do not hold are too close to call."""
        short = [case for case in self.counted if case.outcome != Verdict.REPRODUCED]
        return bool(short) and all(case.unclear for case in short)

    @property
    def run_once(self) -> list[str]:
        """The algorithms of which the shown outcome rests on a single run."""
        return sorted({name for case in self.counted or self.cases for name in case.run_once})

    @property
    def title(self) -> str:
        if self.greedy == "rr-greedy":
            return f"{self.statement} (with RR greedy as Greedy)"
        return self.statement

    @property
    def summary(self) -> str:
        """The evidence in words, without the cases' numbers."""
        obstacles = list(dict.fromkeys(case.obstacle for case in self.cases if case.obstacle))
        sentences = [f"Not comparable with the paper: {obstacle}." for obstacle in obstacles]
        if self.counted:
            words = [case.word for case in self.counted]
            parts = [f"{text} in {words.count(w)}" for w, text in _PHRASES.items() if w in words]
            parts[0] += f" of {counted(len(words), 'case')}"
            sentences.insert(0, f"It {listing(parts)}.")
        elif not obstacles:
            sentences.append(f"Needs {self.needs}.")
        if self.elsewhere:
            sentences.append(
                f"On the networks that are not the paper's, it {self.elsewhere} cases."
            )
        if self.run_once:
            names = listing(map(algorithm_title, self.run_once))
            sentences.append(
                f"Rests on one run of {names}, so the intervals leave out how runs of "
                f"{'it' if len(self.run_once) == 1 else 'them'} vary."
            )
        return " ".join([*sentences, *self.notes])

    @property
    def evidence(self) -> str:
        """The summary, and then every case's numbers."""
        cases = (
            f"{case.label}: "
            + "; ".join(f"{heading}: {text}" for heading, text in case.numbers.items() if text)
            + f" ({case.word})."
            for case in self.cases
        )
        return " ".join([self.summary, *cases])
