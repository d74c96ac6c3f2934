from dataclasses import replace

import pytest
from readers.advice import advised

from imcb.errors import InputError
from imcb.readers.formats import detection
from imcb.readers.networks import read_edges
from imcb.readers.tables.decision import read_table


@pytest.fixture(autouse=True, scope="module")
def advice_is_followed():
    """Follow all advice on every table in these tests. It must end in a network or a question."""

    def follow(message, table, request):
        for options in advised(message, vars(request)):
            try:
                read_table(table, replace(request, **options), [])
            except InputError as error:
                assert advised(error, {}), f"{message}, and then {error}"
                assert str(error) != str(message)

    def following(table, request, notes):
        try:
            edges = read_table(table, request, notes)
        except InputError as refusal:
            follow(refusal, table, request)
            raise
        for note in edges.notes:
            follow(note, table, request)
        return edges

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(detection, "read_table", following)
        yield


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Write text or bytes to a scratch file and give its path."""
    folder = tmp_path_factory.mktemp("readers")

    def save(content, name="input.txt"):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def pairs(save):
    """The edges that a file's content lists, as "source>target" in file order."""

    def pairs(content, name="input.txt", **options):
        edges = read_edges(save(content, name), **options)
        ends = zip(edges.sources, edges.targets, strict=True)
        return [f"{edges.labels[source]}>{edges.labels[target]}" for source, target in ends]

    return pairs


@pytest.fixture(scope="session")
def arcs():
    """A network as {(source, target): probability}."""

    def arcs(network):
        incoming, labels = network.graph.incoming, network.labels
        found = zip(incoming.neighbour, incoming.owner, incoming.weight.tolist(), strict=True)
        return {(labels[source], labels[target]): weight for source, target, weight in found}

    return arcs
