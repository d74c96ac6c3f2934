"""Community, budget and seed files."""

import json
import re

import networkx as nx
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from imcb.errors import InputError
from imcb.network.communities import partition_from_names
from imcb.readers.cells.labels import canonical
from imcb.readers.networks import as_network
from imcb.readers.nodes import member_lists
from imcb.readers.nodes.budget_files import read_budgets
from imcb.readers.nodes.communities import read_communities
from imcb.readers.nodes.seeds import read_seeds
from imcb.support.safe_csv import guard_cell, write_rows

PEOPLE = as_network(nx.path_graph(["Ann Lee", "Zoë", "007", "#ai"]))
NUMBERS = as_network(nx.path_graph(4))
REGIONS = partition_from_names(["Far North", "Far North", "Süd"])


def names(partition):
    return [partition.names[community] for community in partition.community]


@pytest.mark.parametrize(
    "content",
    [
        "node,community\nAnn Lee,N\nZoë,N\n007,S\n#ai,S\n",
        "#ai,S\nAnn Lee,N\nZoe\u0308,N\n007,S\n",
        "N\tAnn Lee\nN\tZoë\nS\t007\nS\t#ai\n".encode("utf-16"),
        "Staff;\r\n;\r\nREGION;Name\r\nN;Ann Lee\r\nN ;Zoë\r\nS;007\r\nS;#ai\r\n;",
        '# by hand\n"Ann Lee" N\nZoë N\n007 S\n#ai S\nZoë N\n',
        "# node community\n'Ann Lee',X\nAnn\xa0Lee,N\nZoë,N\n007,S\n#ai,S\n",
        "Id,Label,degree,modularity_class\n1,Ann Lee,1,N\n2,Zoë,2,N\n3,007,2,S\n4,#ai,1,S\n",
        ",who,where\n0,Ann Lee,N\n1,Zoë,N\n2,007,S\n3,#ai,S\n",
        "0,1\nAnn Lee,N\nZoë,N\n007,S\n#ai,S\n",
    ],
)
def test_community_files(save, content):
    assert names(read_communities(save(content), PEOPLE, [])) == ["N", "N", "S", "S"]


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 1\n2 0\n3 0\n",
        "1 0\n1 1\n0 2\n0 3\n",
        "0,1\n0,1\n1,1\n2,0\n3,0\n",
        "node, community\n0 1\n1 1\n2 0\n3 0\n",
        "community,node\n1,0.0\n1,1.0\n0,2.0\n0,3.0\n",
        ",community\n0,1\n1,1\n2,0\n3,0\n",
        ",who,where\n0,3,0\n1,2,0\n2,1,1\n3,0,1\n",
    ],
)
def test_communities_of_numbered_nodes(save, text):
    assert names(read_communities(save(text), NUMBERS, [])) == ["1", "1", "0", "0"]


@pytest.mark.parametrize("rows", [3000, 2990])
def test_a_long_table_of_many_communities_is_not_tried_as_lists(save, monkeypatch, rows):
    monkeypatch.setattr(member_lists, "_members", None)  # it would be called for each row
    text = "node,community\n" + "".join(f"{v},{v % 500}\n" for v in range(3000))
    found = read_communities(save(text), as_network(nx.path_graph(rows)), [])
    assert names(found) == [str(v % 500) for v in range(rows)]


def test_lists_may_be_mostly_of_one_node(save):
    text = "0 1 2 3 4\n" + "".join(f"{v}\n" for v in range(5, 3000))
    found = read_communities(save(text), as_network(nx.path_graph(3000)), [])
    assert names(found) == ["1"] * 5 + [str(c) for c in range(2, 2997)]


def test_nodes_without_an_edge_are_ignored_with_a_note(save):
    partition = read_communities(save("9 z\n0 a\n1 a\n2 A\n3 A\n"), NUMBERS, notes := [])
    assert partition.names == ("a", "A")
    assert "ignored 1 node that the network does not have: '9'" in notes[0]
    assert "'a' and 'A' look alike" in notes[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ann Lee,N\nZoë,N\n#ai,S\n", "no community for node '007'"),
        ("Ann Lee,N\nZoë,N\n7,S\n#ai,S\n", "node '007'; the file has '7'"),
        ("Zoë,N\n007,S\nZoë,S\n", "'Zoë' is in two communities, 'N' (line 1) and 'S' (line 3)"),
        ("Zoë,N\n007,\n", "line 2: node '007' has no community"),
        ("node,age,town\nZoë,30,N\n", "call that column community"),
        ("Zoë\n007\n", "line 1 is not a node and its community"),
        ("node,community\n", "no rows"),
        ("", "no rows"),
        ("Zoë {'weight': 1}\nZoë 007 {}\n", "in two communities"),
        ('{"Zoë": "N"}', "save it as CSV"),
    ],
)
def test_bad_community_files(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_communities(save(text), PEOPLE, [])


@pytest.mark.parametrize(
    "text",
    [
        "community,budget\nSüd,0\nFar North,2\n",
        "Far North;2,0\nSu\u0308d;0\n",
        "Plan for 2025\n\nBudget\tsize\tRegion\n2.0\t2\tFar North\n0\t1\tSüd\n",
        "Gebiet,Seeds\nFar North,2\nSüd,0\nTotal,2\n",
    ],
)
def test_budget_files(save, text):
    assert read_budgets(save(text), REGIONS, []).tolist() == [2, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("far north,1\nSüd,0\n", "line 1: no community is called 'far north' (did you mean 'Far"),
        ("Far North,1\n", "no budget for community 'Süd'"),
        ("Far North,1\nSüd,2\n", "'Süd' has a budget of 2 but only 1 node"),
        ("Far North,1.5\nSüd,0\n", "line 1: the budget of community 'Far North' must be a whole"),
        ("Far North,1\nSüd,-1\n", "not '-1'"),
        ("Far North,1\nSüd,100%\n", "not '100%'"),
        ("Far North,1\nSüd,\n", "line 2"),
        ("Far North,1.000\nSüd,0\n", "ambiguous"),
        ("Süd,1\nFar North,1\nSüd,0\n", "line 3: community 'Süd' is listed twice"),
        ("Süd,1\nFar North,1\nTotal,9\n", "no community is called 'Total'"),
    ],
)
def test_bad_budget_files(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_budgets(save(text), REGIONS, [])


@pytest.mark.parametrize("header", ["village,count", "Gebiet,Anzahl", ",0", "V1,V2", "group,max"])
@pytest.mark.parametrize("communities", [("East", "West"), ("1", "2")])
def test_the_only_column_of_numbers_holds_the_budgets(save, header, communities):
    path = save("{}\n{},2\n{},1\n".format(header, *communities))
    assert read_budgets(path, partition_from_names(communities * 2), notes := []).tolist() == [2, 1]
    assert f"column {header.split(',')[1]!r} is taken for" in notes[-1]


@pytest.mark.parametrize("text", ["Süd,0,few\nFar North,2,more\n", "Süd,x,0\nFar North,y,2\n"])
def test_a_column_of_words_holds_no_budgets(save, text):
    assert read_budgets(save(text), REGIONS, []).tolist() == [2, 0]


@pytest.mark.parametrize("name", ["dollars", "Cost (EUR)", "budget_usd", "$", "size", "households"])
def test_money_and_people_are_no_budgets(save, name):
    text = "community,{}\nFar North,2\nSüd,1\n"
    with pytest.raises(InputError, match="should be called budget"):
        read_budgets(save(text.format(name)), REGIONS, [])
    assert read_budgets(save(text.format("budget")), REGIONS, []).tolist() == [2, 1]


def test_budgets_of_numbered_communities_are_not_swapped(save):
    partition = partition_from_names("111222")
    assert read_budgets(save("1,2\n2,1\n"), partition, []).tolist() == [2, 1]
    with pytest.raises(InputError, match="no community is called '3'"):
        read_budgets(save("1,2\n3,1\n"), partition, [])


@pytest.mark.parametrize(
    "text",
    [
        "007\nAnn Lee\n#ai\n",
        "# picked by hand\nSeed\n007\n\nAnn Lee\n#ai\n007\n",
        "007, Ann Lee, #ai",
        "rank;Node;community\n1;007;S\n2;Ann Lee;N\n3;#ai;S\n",
        "007,S\nAnn Lee,N\n#ai,S\n",
        ",0\n0,007\n1,Ann Lee\n2,#ai\n",
        json.dumps(
            {"spread": 3.5, "seeds": ["007", "Ann Lee", "#ai"], "communities": []}, indent=1
        ),
        '["007", "Ann Lee", "#ai"]',
    ],
)
def test_seed_files(save, text):
    assert read_seeds(save(text), PEOPLE, []).tolist() == [2, 0, 3]


@pytest.mark.parametrize(
    "text",
    ["3 0 1", "[3, 0, 1]", "3,0\n1\n", "seeds\n3 0 1\n", "chosen\n3\n0\n1\n", ",x\n0,3\n1,0\n2,1"],
)
def test_numbered_seeds(save, text):
    assert read_seeds(save(text), NUMBERS, []).tolist() == [3, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zoë\n007\n", "line 1: the network has no node 'zoë' (did you mean 'Zoë'?)"),
        ("node\nZoë\nAnn Ray\n", "line 3: the network has no node 'Ann Ray'"),
        ("Zoë,7", "no node '7'"),
        ("node\n", "no seeds"),
        ("", "no seeds"),
        ('{"seeds": ["Zoë"', "JSON is incomplete"),
        ('{"nodes": 4}', 'under "seeds"'),
    ],
)
def test_bad_seed_files(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_seeds(save(text), PEOPLE, [])


def test_the_index_of_a_lone_seed_is_no_seed(save):
    assert read_seeds(save(",x\n0,3\n"), NUMBERS, []).tolist() == [3]


@pytest.mark.parametrize("encoding", ["mac_roman", "utf-8"])
def test_a_named_encoding_does_not_spoil_a_plan_that_we_wrote(save, encoding):
    path = save("node,community\nZoë,N\n".encode(encoding))
    assert read_seeds(path, PEOPLE, [], encoding="mac_roman").tolist() == [1]


def test_one_workbook_can_hold_all_three(tmp_path):
    sheets = {
        "Budgets": {"community": [1, 2], "budget": [2.0, 0.0]},
        "Communities": {"node": [0.0, 1.0, 2.0, 3.0], "community": [1, 1, 1, 2]},
        "Seeds": {"node": [2, 1]},
    }
    with pd.ExcelWriter(path := tmp_path / "plan.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name)
    partition = read_communities(path, NUMBERS, [])
    assert names(partition) == ["1", "1", "1", "2"]
    assert read_budgets(path, partition, []).tolist() == [2, 0]
    assert read_seeds(path, NUMBERS, []).tolist() == [2, 1]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@a", "\t=1", " =1", "-1+1", "'=1"])
def test_formulas_are_guarded(text):
    assert guard_cell(text) == "'" + text


@pytest.mark.parametrize("text", ["-7", "-0.5", "-1e-05", "'t Hooft", "a=b", "#ai", ""])
def test_other_text_is_left_alone(text):
    assert guard_cell(text) == text


awkward = st.one_of(
    st.text("'=+-@#%\",;|{[` \t\r\n\xa0\ufeff1.0aée\u0301", min_size=1, max_size=4),
    st.sampled_from(["node", "community", "seed", "budget", "sep=;", "Total", "0", "1", "```"]),
)


@settings(max_examples=150)
@given(st.dictionaries(awkward, awkward, min_size=1, max_size=6))
def test_what_is_written_reads_back_exactly(save, groups):
    # Communities whose names no one could tell apart are merged on purpose.
    assume(len(set(map(canonical, groups.values()))) == len(set(groups.values())))
    labels, path = list(groups), save("")
    network = as_network(nx.path_graph(labels))
    write_rows(path, ["node", "community"], groups.items())
    assert read_seeds(path, network, []).tolist() == list(range(len(labels)))
    assert names(read_communities(path, network, [])) == list(groups.values())
    write_rows(path, ["node"], [[label] for label in labels])
    assert read_seeds(path, network, []).tolist() == list(range(len(labels)))
    budgets = [number % 2 for number in range(len(labels))]
    write_rows(path, ["community", "budget"], zip(labels, budgets, strict=True))
    assert read_budgets(path, partition_from_names(labels), []).tolist() == budgets
