"""The network of one call, with the notes and questions on it and on its other files."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from imcb.errors import InputError
from imcb.readers.networks import as_network
from imcb.readers.nodes.attributes import attach_nodes
from imcb.readers.questions import OpenQuestions, Question, answered, settled
from imcb.support.checks import is_path

log = logging.getLogger("imcb")
_Found = TypeVar("_Found")


class Inputs:
    """Reads a network and its node table, and collects the notes and questions of the whole call.

    Questions do not stop the reading. Whatever computes a result reads its inputs under `asking`.

    Parameters
    ----------
    network : object
        A path, a `Network`, or any other object that `as_network` takes.
    reading : mapping
        The reading options that were given, by name.
    """

    def __init__(self, network: object, reading: Mapping[str, Any]) -> None:
        options = dict(reading)
        table, column = options.pop("nodes", None), options.pop("node_column", None)
        if table is None and column is not None:
            raise InputError("--node-column is a column of the node table, so it needs --nodes")
        self.encoding, self._confirm = options.get("encoding"), options.pop("confirm", None)
        if not is_path(network):
            options.pop("encoding", None)  # It is meant for the call's other files.
        self.network = found = as_network(network, **options)
        self.notes: list[str] = []
        self.questions: list[Question] = []
        if found is network and table is None:
            self.notes += found.notes  # These were logged when it was read.
            return
        if found is not network:
            # Every result says whether the probabilities were the user's or a default.
            chosen = "weights" in options or found.read["weights"] != "wc"
            found = replace(found, read={**found.read, "weights_given": chosen})
        if table is not None:
            found = attach_nodes(found, table, column, encoding=self.encoding)
        self.note(*found.notes)
        self.network = replace(found, notes=tuple(self.notes))

    def note(self, *notes: str) -> None:
        """Keep these notes for the result and log them at once, but set open questions aside."""
        for note in answered(notes, self._confirm):
            if isinstance(note, Question):
                self.questions.append(note)
            else:
                log.info("%s", note)
                self.notes.append(note)

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Let the block read further inputs, and then stop on all the open questions at once."""
        try:
            yield
        except OpenQuestions:
            raise
        except InputError as error:
            if not self.questions:
                raise
            # The refusal may only follow from a wrong reading, so the questions come first.
            self.questions.append(Question(f"as it is read now, there is a further fault: {error}"))
        settled(self.questions)

    def read(self, reader: Callable[..., _Found], path: Any, about: Any) -> _Found:
        """Read a further file `about` the nodes or the communities, and keep its notes."""
        notes: list[str] = []
        found = reader(path, about, notes, encoding=self.encoding)
        self.note(*notes)
        return found
