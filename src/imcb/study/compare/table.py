"""One table of claim against study, as a CSV file and as a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from imcb.errors import InputError
from imcb.output.kit.html import templates
from imcb.study.report import matching
from imcb.study.report.claims.verdicts import Case, Claim, Verdict, count_up, tally
from imcb.study.report.results import Results
from imcb.study.store import file_digest
from imcb.support.files import write_text
from imcb.support.messages import counted, listing
from imcb.support.safe_csv import write_rows

_TITLE = b"<title>Seeding by community: studies side by side</title>"
_STAMP = b"Checksum of the CSV file"
Study = tuple[Results, Sequence[Claim]]


@dataclass(frozen=True)
class Entry:
    """One claim in one study."""

    verdict: Verdict
    scope: str  # its datasets, unless they are all those of the paper that its row has
    cases: str
    differs: bool

    @property
    def text(self) -> str:
        return f"{self.verdict} ({self.scope})" if self.scope else self.verdict.value


def _place(case: Case) -> int | str:
    return case.dataset.paper or case.dataset.name


def _differ(first: Sequence[Case], second: Sequence[Case]) -> bool:
    """Compare two verdicts on the datasets that they share, so that a smaller grid still agrees."""
    if shared := {*map(_place, first)} & {*map(_place, second)}:
        first, second = ([c for c in cases if _place(c) in shared] for cases in (first, second))
    return bool(first and second) and tally(first) != tally(second)


def _entries(claims: Sequence[Claim]) -> list[Entry]:
    """Make one claim's row. A study without the paper's datasets is judged on its own networks."""
    judged = [claim.counted or claim.on_other_networks for claim in claims]
    widest = {case.dataset.paper for claim in claims for case in claim.counted}
    reference = next(filter(None, judged), [])
    entries = []
    for cases in judged:
        whole = {*map(_place, cases)} == widest
        titles = listing(dict.fromkeys(case.dataset.title for case in cases))
        scope, found = (
            f"on {titles}" if titles and not whole else "",
            count_up(cases) if cases else "",
        )
        entries.append(Entry(tally(cases), scope, found, _differ(reference, cases)))
    return entries


def _setting(results: Results) -> str:
    names = listing(dataset.full_title for dataset in results.datasets)
    return "; ".join(
        [names, f"seed {results.provenance['seed']}", *matching.other_settings(results)]
    )


def check_replaceable(page: Path) -> None:
    """Refuse to write a page and its CSV file over anything but an earlier comparison."""
    table = page.with_suffix(".csv")
    html = page.read_bytes() if page.is_file() else b""
    ours = {page: _TITLE in html, table: False}
    if ours[page] and table.is_file():  # The page vouches for the table, if it is recent enough.
        older = _STAMP not in html and table.read_bytes().startswith(b"id,claim,agree,")
        ours[table] = older or file_digest(table).encode() in html
    for path in (page, table):
        if path.exists() and not ours[path]:
            raise InputError(
                f"{path} is not as imcb wrote it; move it away, or give another --output"
            )


class Comparison:
    """The verdicts of several studies. Each is compared with the first that tests the claim.

    `numbers` has a sentence on each study's numbers, with the places where they differ.
    """

    def __init__(
        self, studies: Mapping[str, Study], numbers: Mapping[str, Sequence[str]] = {}
    ) -> None:
        self.studies, self.numbers = studies, numbers
        by_claim = zip(*(claims for _, claims in studies.values()), strict=True)
        self.rows = [(claims[0], _entries(claims)) for claims in by_claim]

    @property
    def differing(self) -> list[str]:
        """A line for each claim on which the studies disagree."""
        return [
            f"{claim.title}: "
            + "; ".join(
                f"{e.text} in {name}"
                for name, e in zip(self.studies, row, strict=True)
                if e.differs
            )
            for claim, row in self.rows
            if any(entry.differs for entry in row)
        ]

    @property
    def summary(self) -> str:
        tested = sum(sum(bool(entry.cases) for entry in row) > 1 for _, row in self.rows)
        return (
            f"Of {counted(tested, 'verdict')} that two or more of the studies give, they agree on "
            f"{tested - len(self.differing)} and differ on {len(self.differing)}."
        )

    def write(self, page: Path) -> None:
        """Write the page, and the CSV file beside it."""
        check_replaceable(page)
        rows = [
            [claim.key, claim.title, "no" if any(e.differs for e in row) else "yes"]
            + [entry.text for entry in row]
            for claim, row in self.rows
        ]
        write_rows(page.with_suffix(".csv"), ["id", "claim", "agree", *self.studies], rows)
        settings = {name: _setting(results) for name, (results, _) in self.studies.items()}
        template = templates(__package__).get_template("comparison.html.j2")
        digest = file_digest(page.with_suffix(".csv"))
        write_text(page, template.render(comparison=self, settings=settings, digest=digest))
