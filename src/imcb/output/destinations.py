"""The files that a call is to write: checked before the work, written after it."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.output.phrases import shown_columns, shown_row
from imcb.output.points import named_points
from imcb.support.checks import is_path, refusal
from imcb.support.files import PathLike, write_text
from imcb.support.safe_csv import write_rows


class NotSaved(InputError):
    """A file could not be written after the work was done. `result` holds that work."""

    result: Any = None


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

    def write_plan(
        self, result: Any, network: Network, partition: Partition, seeds: np.ndarray
    ) -> None:
        """Write an `Evaluation`, whose `seeds` are given here by number."""
        if self._output is not None:
            with saving(self._output, result):
                write_rows(self._output, *result._seed_table())
        if self._report is not None:
            from imcb.output.pages.result import report_page

            page = report_page(result.to_dict(), network.graph, partition.community, seeds.tolist())
            with saving(self._report, result):
                write_text(self._report, page)

    def write_tradeoff(self, result: Any, network: Network, partition: Partition) -> None:
        """Write a `Tradeoff`. Each point gets a file of its budgets and one of its seeds."""
        fields = result.to_dict()

        def home(seed: str) -> str:
            return partition.names[partition.community[network.numbers[seed]]]

        # Without further columns, a file of seeds is a plain list.
        columns = ["node", "community", *shown_columns(fields)] if fields["shown"] else ["node"]
        for name, point in named_points(fields).items() if self._output else ():
            seeds = [(s, home(s), *shown_row(fields, s).values()) for s in point["seeds"]]
            for kind, header, rows in (
                ("budgets", ["community", "budget"], point["budgets"].items()),
                ("seeds", columns, [row[: len(columns)] for row in seeds]),
            ):
                with saving(path := Path(self._output or "", f"{kind}-{name}.csv"), result):
                    write_rows(writable("output", path, self._inputs), header, rows)
        if self._report is not None:
            from imcb.output.pages.tradeoff import tradeoff_page

            with saving(self._report, result):
                write_text(self._report, tradeoff_page(fields, home))


def write_communities(path: Path, network: Network, partition: Partition) -> None:
    """Write each node's community, as a file that `--communities` reads."""
    names = (partition.names[number] for number in partition.community.tolist())
    with saving(path):
        write_rows(path, ["node", "community"], zip(network.labels, names, strict=True))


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
