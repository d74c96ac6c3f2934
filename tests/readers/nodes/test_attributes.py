"""Node tables, attributes in graph files, and the communities that they give."""

import os
import pickle
import re
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import imcb
from imcb.network.storage import load_network, save_network
from imcb.options.arguments import Arguments
from imcb.options.commands import INSPECT
from imcb.output.text.inspection import inspection_text
from imcb.planning.inspection import inspect

TIES = nx.DiGraph([(1, 2), (2, 3)])


@pytest.mark.parametrize(
    "text",
    [
        "node,team\n1,a\n2,\n3,b\n4,a\n",
        "household,team\n4,a\n3,b\n2,\n1,a\n",
        "Staff list;\nExported:;May\n\nteam;who\na;4\na;1\n;2\nb;3\n;Total\n",
        ",id,team\n0,1,a\n1,2,\n2,3,b\n3,4,a\n",
        '"who" "team"\n"1" 4 "a"\n"2" 1 "a"\n"3" 2 NA\n"4" 3 "b"\n'.replace("who", "id"),
        "id,team,new_id\n901,a,1\n902,,2\n903,b,3\n904,a,4\n",
        "id,team\n(no.),-\n1,a\n2,\n3,b\n4,a\n",
        "# index, team\n1,a\n2,\n3,b\n4,a\n",
        "id,team\n1.0,a\n2.0,\n3.0,b\n4.0,a\n1.0,a\n",
    ],
)
def test_untidy_node_tables(save, text):
    network = imcb.read_network(TIES, nodes=save(text))
    assert (network.labels, network.attributes["team"]) == (list("1234"), ["a", "", "b", "a"])
    assert network.graph.incoming.degree.tolist() == [0, 1, 1, 0]


def test_a_table_without_a_header_and_a_data_frame(save):
    network = imcb.read_network(TIES, nodes=save("4\tNA\n1\tEU\n2\tNA\n3\tEU\n"))
    assert network.attributes == {"2": ["EU", "NA", "EU", "NA"]}
    frame = pd.DataFrame({"age": [30, None, 41]}, index=[3, 2, 1])
    assert imcb.read_network(TIES, nodes=frame).attributes == {"age": ["41", "", "30"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,team\n7,a\n8,b\n9,b\n", "none of the columns 'id', 'team' holds"),
        ("old_id,new_id\n1,2\n2,3\n3,1\n", "name the right one with --node-column"),
        ("id,team\n1,a\n2,a\n3,b\n1,b\n", "'1' has two different rows, line 2 and line 5"),
        ("id,team\n1,a\n2,a\n03,b\n", "the table has '03' where the network has '3'"),
        ("id,team\n1,a\n2,a\n3,b\n,b\n", "line 5: 'id' is empty"),
        ("id,team\n1,a\n2,a\n3,b\nSource: HR,\n", "line 5 is not a node"),
        ("id,team\n", "no rows"),
    ],
)
def test_unusable_node_tables(save, text, message):
    with pytest.raises(imcb.InputError, match=re.escape(message)):
        imcb.read_network(TIES, nodes=save(text))


def test_groups_are_intersections_and_blanks_are_a_group(save):
    table = save("a,b,x,y\n1,2,n,f\n2,3,n,f\n3,4,,f\n4,1,n,m\n")
    options = {"nodes": table, "node_column": "a"}
    result = imcb.evaluate(TIES, [1], runs=1, group_by=["x", "Y"], **options)
    assert result.membership == {"1": "n & f", "2": "n & f", "3": "(blank) & f", "4": "n & m"}
    assert "'x' is blank for 1 node" in "".join(result.notes)
    with pytest.raises(
        imcb.InputError, match=r"--values: .* 'z'; the attributes are 'b', 'x', 'y'"
    ):
        imcb.evaluate(TIES, [1], values="z", **options)
    with pytest.raises(imcb.InputError, match="not both"):
        imcb.evaluate(TIES, [1], group_by="x", communities="cnm", **options)
    with pytest.raises(imcb.InputError, match="also an input"):
        imcb.select(TIES, total=1, output=table, **options)


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_attributes_of_graph_files_survive_storage(tmp_path, write):
    club = nx.karate_club_graph()
    del club.nodes[3]["club"]
    write(club, tmp_path / "club")
    expected = {"club": [club.nodes[node].get("club", "") for node in club]}
    for network in map(imcb.read_network, (tmp_path / "club", club)):
        save_network(tmp_path / "club.npz", network)
        assert load_network(tmp_path / "club.npz").attributes == expected
        assert pickle.loads(pickle.dumps(network)).attributes == expected
    text = inspection_text(inspect(Arguments(INSPECT, tmp_path / "club", {})))
    assert "club: Officer (17), Mr. Hi (16), blank (1)" in text


def test_the_village_keeps_its_households_without_a_tie():
    folder = Path(os.environ.get("IMCB_DATA_DIR", "absent"))
    if not (nodes := folder / "village-29-nodes.csv").exists():
        pytest.skip("IMCB_DATA_DIR lacks the village")
    options = {"direction": "undirected", "nodes": nodes, "group_by": "caste", "runs": 1}
    chosen = imcb.select(folder / "village-29-edges.csv", beta=0.05, algorithm="degree", **options)
    castes = pd.read_csv(nodes, dtype=str).fillna("(blank)")
    assert chosen.membership == dict(zip(castes["node"], castes["caste"], strict=True))
    assert (chosen.nodes, chosen.arcs) == (290, 2252)
