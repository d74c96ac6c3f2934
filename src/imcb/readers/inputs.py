"""The network of one call, with the notes that arise while it and its other files are read."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from imcb.errors import InputError
from imcb.network.attributes import attribute
from imcb.readers.networks import as_network
from imcb.readers.nodes.attributes import attach_nodes
from imcb.support.checks import is_path

log = logging.getLogger("imcb")


class Inputs:
    """Reads a network and its node table, and collects the notes of the whole call.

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
        self.encoding = options.get("encoding")
        if not is_path(network):
            options.pop("encoding", None)  # It is meant for the call's other files.
        self.network = as_network(network, **options)
        self.notes: list[str] = []
        if network is self.network:
            self.notes += self.network.notes  # These were logged when it was read.
        else:
            # Every result says whether the probabilities were the user's or a default.
            chosen = bool(options.keys() & {"weights", "weight_column"})
            self.network = replace(
                self.network, read={**self.network.read, "weights_given": chosen}
            )
            self.note(*self.network.notes)
        if table is not None:
            earlier = self.network.notes
            self.network = attach_nodes(self.network, table, column, encoding=self.encoding)
            self.note(*(note for note in self.network.notes if note not in earlier))
            self.notes = list(self.network.notes)  # The table may have changed the response rate.

    def attribute(self, name: str, flag: str) -> Sequence[str]:
        """Return a text for each node, "" for a blank. `flag` is the one that asked for it."""
        return attribute(self.network, name, flag)

    def note(self, *notes: str) -> None:
        """Keep these notes for the result, and log them at once."""
        for note in notes:
            log.info("%s", note)
            self.notes.append(note)

    @contextmanager
    def noting(self) -> Iterator[list[str]]:
        """Yield a list for a reader's notes, which are kept only if the reader succeeds."""
        notes: list[str] = []
        yield notes
        self.note(*notes)
