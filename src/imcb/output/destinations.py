"""The files that a call is to write: checked before the work, written after it."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from imcb.errors import InputError
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.output.phrases import Fields, shown_columns, shown_row
from imcb.output.points import named_points
from imcb.support.checks import is_path, refusal
from imcb.support.files import PathLike, write_text
from imcb.support.safe_csv import write_rows


class NotSaved(InputError):
    """A file could not be written after the work was done. `result` holds that work."""

    result: Any = None


class Handout(NamedTuple):
    """What files are made from, besides the result, fit to be handed around."""

    network: Network
    partition: Partition
    command: str
    settings: Fields
    notes: Sequence[str]  # on the plan; those on the reading may name anyone

    def home(self, label: str) -> str:
        """Return the name of a node's community."""
        return self.partition.names[self.partition.community[self.network.numbers[label]]]

    def page_fields(self, result: Fields) -> Fields:
        """Return a result's fields as a page shows them."""
        made = {"command": self.command, "date": date.today().isoformat()}
        return {**result, **made, "settings": self.settings, "notes": self.notes}


class Files:
    """The `output` and the `report` of a call, either of which may be None.

    Making one checks that both can be written, and that neither is among the `inputs`. With
    `in_folder`, the output is a folder of files.
    """

    def __init__(
        self, output: Any, report: Any, inputs: list[PathLike], *, in_folder: bool = False
    ) -> None:
        self._inputs, self._output = inputs, None
        if output is not None and in_folder:
            if not is_path(output) or str(output) in ("", "-"):
                raise refusal("output", "a folder's name", output)
            if Path(output).is_file():
                raise InputError(f"output {output} is a file; name a folder")
            writable("output", Path(output, "budgets-1.csv"), inputs)
            self._output = Path(os.path.realpath(output))
        elif output is not None:
            self._output = writable("output", output, inputs)
        self._report = None if report is None else writable("report", report, inputs)
        if self._output is not None and self._output == self._report:
            raise InputError(f"output and report are the same file, {output}")

    def write_plan(self, result: Any, handout: Handout) -> None:
        """Write an `Evaluation`."""
        fields = result.to_dict()
        if self._output is not None:
            with saving(self._output, result):
                write_rows(self._output, *seed_table(fields, result.seeds, handout.home))
        if self._report is not None:
            from imcb.output.pages.result import report_page

            page = report_page(handout.page_fields(fields), handout.network, handout.partition)
            with saving(self._report, result):
                write_text(self._report, page)

    def write_tradeoff(self, result: Any, handout: Handout) -> None:
        """Write a `Tradeoff`. Each point gets a file of its budgets and one of its seeds."""
        fields = result.to_dict()
        for name, point in named_points(fields).items() if self._output else ():
            for kind, table in (
                ("budgets", (["community", "budget"], list(point["budgets"].items()))),
                ("seeds", seed_table(fields, point["seeds"], handout.home)),
            ):
                with saving(path := Path(self._output or "", f"{kind}-{name}.csv"), result):
                    write_rows(writable("output", path, self._inputs), *table)
        if self._report is not None:
            from imcb.output.pages.tradeoff import tradeoff_page

            with saving(self._report, result):
                write_text(self._report, tradeoff_page(handout.page_fields(fields), handout.home))


def seed_table(
    result: Fields, seeds: Sequence[str], home: Callable[[str], str]
) -> tuple[list[str], list[tuple[str, ...]]]:
    """Return the header and the rows of a plan: the seeds, their communities and what is shown."""
    header = ["node", "community"]
    header += [f"{name} (node table)" if name in header else name for name in shown_columns(result)]
    return header, [(seed, home(seed), *shown_row(result, seed).values()) for seed in seeds]


@contextmanager
def saving(path: Path, result: Any = None) -> Iterator[None]:
    """Turn a failure to write `path` into `NotSaved`, which keeps the finished `result`."""
    try:
        yield
    except OSError as error:
        failure = NotSaved(f"cannot write {path}: {error.strerror or error}")
        failure.result = result
        raise failure from error


def writable(name: str, given: object, inputs: Iterable[PathLike]) -> Path:
    """Return the real path of a file to write, or refuse it. This creates nothing."""
    if not is_path(given) or os.fspath(given) in ("", "-") or "\0" in str(given):
        raise refusal(name, "a file name", given)
    where = f"{name} {os.fspath(given)}"
    # Resolved, so that the file behind a link is replaced and the link stays.
    path = Path(os.path.realpath(given))
    try:
        if path.is_dir() or str(given).endswith(("/", os.sep)):
            raise InputError(f"{where} is a folder; name a file")
        if os.path.exists(given):
            if not path.is_file():
                raise InputError(f"{where} is not a regular file")
            if any(os.path.exists(other) and path.samefile(other) for other in inputs):
                raise InputError(f"{where} is also an input, and would be overwritten")
            if not os.access(path, os.W_OK):
                raise InputError(f"{where} is read-only")
        folder = next(parent for parent in path.parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{where} cannot be written: {error.strerror or error}") from None
    return path
