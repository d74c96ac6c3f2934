"""Whatever a file holds, a reader gives a sound result or an InputError."""

from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from imcb import read_network
from imcb.errors import InputError
from imcb.network.communities import partition_from_names
from imcb.readers.direction import DIRECTIONS
from imcb.readers.formats.detection import GRAPH_FILES
from imcb.readers.nodes.attributes import attach_nodes
from imcb.readers.nodes.budget_files import read_budgets
from imcb.readers.nodes.communities import read_communities
from imcb.readers.nodes.seeds import read_seeds
from imcb.readers.questions import OpenQuestions, flags
from imcb.readers.tables.decision import LAYOUTS

SAMPLES = [
    "1 2\n2 3\n3 1\n",
    "3 3\n1 2\n2 3\n3 1\n",
    "Title,\n,Source,Target,Type,Weight\n0,1,2,Undirected,0.5\n1,2,3,Directed,1\n",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 1 1\n",
    "1 2 {'weight': 0.5}\n2 3 {}\n",
    "node,community\n1,a\n2,a\n3,b\n",
    "community;budget\na;1\nb;0\n",
    "seed\n1\n3\n",
    ",a,b,c\na,0,1,NA\nb,1,0,0\nc,0,2,0\nTotal,1,3,0\n",
    "0 1 1\n1 0 0\n1 1 0\n",
    "id,age,friend1,friend2\n1,9,2,3\n2,8,NA,\n3,9,1,2\n",
    "1 2 3 4\n2\n3 1 2\n4 3\n",
    "1: 2, 3\n2: 1\n",
    "from,to,n\n1,2,1\n2,NA,\n3,,\nTotal,,1\n",
    "dl n=2 nm=1\nlabels:\na,b\nlabels embedded\ndata:\na b\na 0 1\nb 1 0\n",
    "dl n=3 format=edgelist1\ndata:\n1 2 0.5\n2 3\n",
    '*Vertices 2\n1 "a" 0 0 x y\n*Arcs :1 "r"\n1 2 1\n*Matrix :1\n0 1\n1 0\n',
    '{"nodes": [{"id": "a"}, {"id": 1}], "links": [{"source": "a", "target": 1, "value": 1}]}',
    '<gexf><graph><nodes><node id="a"/></nodes><edge source="a" target="a"/></graph></gexf>',
    "id,team\n1,a\n2,b\n4,NA\n",
    '{"seeds": ["1", 2]}',
    'graph [ directed 1 node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 p 1 ] ]',
    '<graphml><key id="p"/><graph><node id="a"/><edge source="a" target="b"><data key="p">1'
    "</data></edge></graph></graphml>",
]
PIECES = [*"\n\r\t ,;|\"#%{}[]<>\0\x1c\xa0²-.e'", "", "\n\n", "\ufeff", "sep=;\n", "9" * 5000]
PIECES += ["0", "1", "3", "a", "0.5", "1e999", "source", "target", "node", "id", "weight", "seed"]


@st.composite
def damaged_samples(draw):
    text = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(0, 4))):
        at, cut = draw(st.integers(0, len(text))), draw(st.sampled_from([0, 1, 3, 8, 99]))
        text = text[:at] + draw(st.sampled_from(PIECES)) + text[at + cut :]
    return text.encode(draw(st.sampled_from(["utf-8"] * 4 + ["utf-16", "latin1"])), "replace")


inputs = st.one_of(
    damaged_samples(),
    damaged_samples(),
    st.lists(st.sampled_from(PIECES), max_size=20).map("".join),
    st.builds(bytes.__add__, st.sampled_from([b"", b"\x1f\x8b", b"PK\3\4"]), st.binary()),
)


@settings(max_examples=400)
@given(
    inputs,
    st.sampled_from([None, *DIRECTIONS]),
    st.sampled_from([None, "wc", "column", "counts"]),
    st.sampled_from([{}, {}, {"header": True}, {"header": False}, {"source": 2}, {"target": "a"}])
    | st.sampled_from([{}, *({"format": name} for name in (*LAYOUTS, "mtx", *GRAPH_FILES))]),
)
def test_networks(save, content, direction, weights, options):
    try:
        network = read_network(save(content), direction, weights, **options)
    except InputError as error:
        lines = error.lines(flags) if isinstance(error, OpenQuestions) else [str(error)]
        assert "input.txt" in str(error) and all(map(str.isprintable, lines))
        return
    arcs = network.graph.incoming
    assert len(set(network.labels)) == network.nodes > 0 and all(network.labels)
    assert np.all(arcs.neighbour != arcs.owner) and np.all(arcs.neighbour < network.nodes)
    assert np.all((arcs.weight >= 0) & (arcs.weight <= 1))
    assert all(map(str.isprintable, network.notes))


@settings(max_examples=200)
@given(inputs)
def test_communities_budgets_and_seeds(save, content):
    network, path = read_network([(1, 2), (2, 3)]), save(content)
    with suppress(InputError):
        assert read_communities(path, network, []).sizes.sum() == 3
    with suppress(InputError):
        attached = attach_nodes(network, path)
        assert len(set(attached.labels)) == attached.nodes and all(attached.labels)
        assert all(len(column) == attached.nodes for column in attached.attributes.values())
    with suppress(InputError):
        budgets = read_budgets(path, partition_from_names("aab"), [])
        assert 0 <= budgets[0] <= 2 and 0 <= budgets[1] <= 1
    with suppress(InputError):
        seeds = read_seeds(path, network, []).tolist()
        assert sorted(seeds) == sorted(set(seeds) & {0, 1, 2})
