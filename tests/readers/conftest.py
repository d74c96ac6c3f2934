import pytest

from imcb.readers.networks import read_edges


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
    """The edges of a file's likeliest reading, as "source>target" in file order."""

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
