"""Pajek, GML, JSON and GEXF files in the less usual forms that programs write."""

import pytest

import imcb

GEXF = '<gexf><graph defaultedgetype="directed"><node id="a"/><node id="b"/>{}</graph></gexf>'


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "*vertices 2\n1 a\n2 b\n*arcs\n1 2 1.0 chance 0.1\n",
            {"weight_column": "chance"},
            {"ab": 0.1},
        ),
        ('*vertices 2\n1 "a "x" y" 0.0 0.0 box\n2 b\n*arcs\n1 2\n', {}, {'a "x" yb': 1}),
        ('Creator "x" graph [ directed 1 edge [ source a target b ] ]', {}, {"ab": 1}),
        (
            '{"elements": [{"data": {"id": "a"}}, {"data": {"id": "b"}}, '
            '{"data": {"source": "a", "target": "b"}}]}',
            {},
            {"ab": 1},
        ),
        (
            '{"nodes": [{"key": "a", "attributes": {"id": "b"}}, '
            '{"key": "b", "attributes": {"id": "a"}}], '
            '"edges": [{"source": "a", "target": "b"}]}',
            {},
            {"ab": 1},
        ),
        (
            '{"directed": false, "multigraph": false, '
            '"edges": [{"source": "a", "target": "b", "directed": true}]}',
            {},
            {"ab": 1, "ba": 1},
        ),
        (
            GEXF.format('<edge source="a" target="b" weight="0.5"/><edge source="b" target="a"/>'),
            {"weights": "column"},
            {"ab": 0.5, "ba": 1},
        ),
    ],
)
def test_graph_files(save, arcs, text, options, expected):
    found = arcs(imcb.read_network(save(text), **options))
    assert {"".join(arc): weight for arc, weight in found.items()} == expected


def test_a_weight_that_changes_over_time_is_refused(save):
    values = '<attvalue for="weight" value="9"/><attvalue for="weight" value="0"/>'
    path = save(GEXF.format(f'<edge source="a" target="b"><attvalues>{values}</attvalues></edge>'))
    with pytest.raises(imcb.InputError, match="dynamic"):
        imcb.read_network(path, weights="counts")
