"""Tables as field teams have them: read rightly, or asked about with flags that then work."""

import csv
import io
import json
import re
import shlex
import sys

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from readers.advice import keywords

import imcb
from imcb.cli import main
from imcb.network.storage import load_network, save_network

RING = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (1, 3)]
NAMES = ["", "Ann Lee", "Bob Ray", "Cy Young", "Di Fox", "Ed Cole"]
PEOPLE = range(1, 6)
ARCS = {f"{u}>{v}" for u, v in RING}
NAMED_ARCS = {f"{NAMES[u]}>{NAMES[v]}" for u, v in RING}
SITED_ARCS = {f"{site}/{u}>{site}/{v}" for site in "XY" for u, v in RING}


def table(header, rows):
    csv.writer(text := io.StringIO()).writerows([header.split(","), *rows])
    return text.getvalue()


def named_by(person, pad="", spell=str):
    return [*(spell(v) for u, v in RING if u == person), pad][:2]


def ties(network):
    arcs, labels = network.graph.incoming, network.labels
    return {f"{labels[u]}>{labels[v]}" for u, v in zip(arcs.neighbour, arcs.owner, strict=True)}


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def follow_advice(path, *flags):
    """Take the first answer to each question, all at once. Return the facts and the questions."""
    asked = json.loads(command("inspect", path, "--json", *flags).stdout)["questions"]
    flags += tuple(w for q in asked for w in shlex.split(q["answers"][0].partition(", give ")[2]))
    facts = json.loads(command("inspect", path, "--json", *flags).stdout)
    assert not facts["questions"]
    return facts, [q for q in asked if "which way influence runs" not in q["question"]]


ALL_PAIRS = [(u, v) for u in PEOPLE for v in PEOPLE if u != v]
RATINGS = np.random.default_rng(0).integers(1, 4, (6, 6)).tolist()
KINDS = {
    "villages": (
        table("village,from,to", [(s, *tie) for s in "XY" for tie in RING]),
        SITED_ARCS,
        1,
    ),
    "classes": (
        table("Klasse,pupil,friend1,friend2", [(s, u, *named_by(u)) for s in "XY" for u in PEOPLE]),
        SITED_ARCS,
        1,
    ),
    "sites of any name": (
        table("kampung,id,net1,net2", [(s, u, *named_by(u)) for s in "XY" for u in PEOPLE]),
        SITED_ARCS,
        1,
    ),
    "sites after the ends, of different sizes": (
        table(
            "from,to,gewog",
            [*((*tie, s) for s in "XY" for tie in RING), *((u, u + 1, "Z") for u in range(1, 9))],
        ).replace("1,3,X", "1,3,X\n5,6,X"),
        SITED_ARCS | {"X/5>X/6"} | {f"Z/{u}>Z/{u + 1}" for u in range(1, 9)},
        1,
    ),
    "sites with questions of any name": (
        table("room,seat,q5_1,q5_2", [(s, u, *named_by(u)) for s in "XY" for u in PEOPLE]),
        SITED_ARCS,
        1,
    ),
    "roster of a few respondents": (
        table("ego,alter,met", [(*pair, int(pair in RING)) for pair in ALL_PAIRS if pair[0] < 3]),
        {"1>2", "1>3", "2>3"},
        1,
    ),
    "0 as padding": (table("ego,alter", [*RING, (6, 0), (7, 0), (8, 0)]), ARCS, 1),
    "wide survey": (
        table(
            "id,source,target,a,b,c,d,friend1,friend2",
            [(u, *RATINGS[u], *named_by(u, "NA")) for u in PEOPLE],
        ),
        ARCS,
        0,
    ),
    "Qualtrics": (
        table(
            "StartDate,Q1,Q2_1,Q2_2",
            [
                ["Start Date", "Your name", "Advice - 1", "Advice - 2"],
                [f'{{"ImportId":"{name}"}}' for name in ("startDate", "QID1", "QID2_1", "QID2_2")],
                *(("2025-03-01", NAMES[u], *named_by(u, spell=NAMES.__getitem__)) for u in PEOPLE),
            ],
        ),
        NAMED_ARCS,
        0,
    ),
    "Google Forms": (
        table(
            "Timestamp,Who are you?,Who helps you?",
            [
                ("3/1/2025 10:11", NAMES[u], ", ".join(NAMES[b] for a, b in RING if a == u))
                for u in PEOPLE
            ],
        ),
        NAMED_ARCS,
        0,
    ),
    "tick boxes": (
        table(
            "record_id,age," + ",".join(f"talk___{v}" for v in PEOPLE),
            [(u, 30 + u, *(int((u, v) in RING) for v in PEOPLE)) for u in PEOPLE],
        ),
        ARCS,
        0,
    ),
    "whole roster": (
        table(
            "who,whom,talks",
            [(NAMES[u], NAMES[v], "Yes" if (u, v) in RING else "No") for u, v in ALL_PAIRS],
        ),
        NAMED_ARCS,
        0,
    ),
    "roster with gaps": (
        table("ego,alter,met", [(*pair, int(pair in RING)) for pair in ALL_PAIRS[:-1]]),
        ARCS,
        1,
    ),
    "roster with codes": (
        table("ego,alter,met", [(*p, int(p in RING) or 10 * (5 in p)) for p in ALL_PAIRS]),
        ARCS,
        1,
    ),
    "codes": (table("ego,alter", [*RING, (2, -99), (3, -88)]), ARCS, 1),
    "answers that are no names": (
        table(
            "name,pal1,pal2",
            [(NAMES[u], *named_by(u, "Refused", NAMES.__getitem__)) for u in PEOPLE],
        ),
        NAMED_ARCS,
        0,
    ),
    "answers in another language": (
        table(
            "id,friend1,friend2,friend3",
            [(u, *named_by(u, "weiß nicht"), "weiß nicht") for u in PEOPLE],
        ),
        ARCS,
        1,
    ),
    "time steps": ("".join(f"{t},{u},{v}\n" for t in PEOPLE for u, v in RING), ARCS, 2),
    "rows of nodes among the ties": (
        table("_id,_start,_end", [*((u, "", "") for u in PEOPLE), *(("", *tie) for tie in RING)]),
        ARCS,
        1,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_advice_leads_to_the_right_network_and_inspect_prints_its_flags(save, kind):
    text, expected, questions = KINDS[kind]
    facts, asked = follow_advice(path := save(text, "field.csv"))
    assert len(asked) == questions and facts["arcs"] == len(expected)
    assert ties(imcb.read_network(path, "as-listed", **keywords(facts["flags"]))) == expected


@pytest.mark.parametrize("kind", ["villages", "classes", "wide survey", "tick boxes", "codes"])
@pytest.mark.parametrize("form", ["frame", "xlsx", "dta", "parquet", "sav"])
def test_every_container_is_read_as_text_is(save, tmp_path, kind, form):
    text, expected, _ = KINDS[kind]
    options = keywords(follow_advice(save(text))[0]["flags"])
    given = frame = pd.read_csv(io.StringIO(text))
    if form != "frame":
        given = tmp_path / f"table.{form}"
        {
            "xlsx": lambda: frame.to_excel(given, index=False),
            "dta": lambda: frame.to_stata(given, write_index=False),
            "parquet": lambda: pytest.importorskip("pyarrow") and frame.to_parquet(given),
            "sav": lambda: pytest.importorskip("pyreadstat").write_sav(
                frame.rename(columns={"to": "to_"}), given
            ),
        }[form]()
    assert ties(imcb.read_network(given, "as-listed", **options)) == expected


def test_a_missing_package_is_named(save, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(imcb.InputError, match=r"'spss'.*pip install pyreadstat"):
        imcb.read_network(save(b"$FL2@(#) SPSS"))


def test_one_row_for_both_directions(save, arcs):
    path = save("a,b,giftsAB,giftsBA\n1,2,3,0\n1,3,0,2\n2,3,1,1\n")
    with pytest.raises(imcb.InputError, match="--weight-column giftsAB,giftsBA"):
        imcb.read_network(path, weights="counts", weight_column="giftsAB")
    both = imcb.read_network(path, weights="counts", weight_column="giftsAB,giftsBA")
    assert arcs(both) == {("1", "2"): 0.75, ("3", "2"): 0.25, ("3", "1"): 1, ("2", "3"): 1}
    assert ties(imcb.read_network(path, weights="counts", weight_column="giftsAB,")) == {
        "1>2",
        "2>3",
    }


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("person_id,event_id", RING), {}, "two-mode"),
        (table("ego,alter,met", [(*p, 2 - (p in RING)) for p in ALL_PAIRS]), {}, "every pair has"),
        (
            table("from,to,mail", [(u, v, 70 + 9 * u + v) for u, v in sorted(RING)]),
            {"weights": "counts"},
            "--weight-column",
        ),
        (
            table("pupil,school,a,b,c", [(u, 7, *RATINGS[u][:3]) for u in PEOPLE]),
            {},
            "nothing shows",
        ),
        (
            table("from,to,zone", [(u, v, u // 3) for u, v in RING * 2]),
            {"weights": "counts"},
            "--weight-column",
        ),
        ("from,to,age\na,b,30\nb,c,41\n", {"weights": "counts"}, "no column of counts"),
        ("from,to,female\na,b,1\nb,c,0\n", {"weights": "column"}, "no column of probabilities"),
        ("graph [ edge [ source 1 target 2 kind 2 ] ]", {"weights": "counts"}, "--weight-column"),
        ("6 7\n2 3\n1 3 4\n1 2 5 6\n2 5\n3 4\n3\n", {}, "line 1 ('6 7') counts the nodes"),
        ("from;to;n\na;b;1.250\nb;c;3\n", {"weights": "counts"}, "1.250 is ambiguous"),
        ("from,to,kind\na,b,like\n", {"where": "kind!=dislike"}, "'kind' is never 'dislike'"),
        ("from,to,kind\na,b,like\n", {"where": "kind>0"}, "'like', not a number"),
        ("from,to,n\na,b,1\n", {"where": "n>1"}, "no row meets 'n>1'"),
        ("site,from,to\nX,1,2\n,2,1\n", {"within": "site"}, "line 3: column 'site' is empty"),
        (
            'name,pals\n"Lee, A","Ray, B, Doe, J"\n"Ray, B","Lee, A, Ray, B"\n',
            {"target": "pals", "source": "name"},
            "comma",
        ),
        ("0 1 1\n1 0 0\n1 1 0\n", {"where": "1>0"}, "--where does not apply to a matrix"),
        ("a: b, c\nb: c\n", {"within": 1}, "--within does not apply"),
        ("graph [ node [ id 1 ] ]", {"missing": 1}, "--missing does not apply"),
        ("dl n=2\ndata:\n0 1\n1 0\n", {"weight_column": "p"}, "--weight-column does not apply"),
        ("*Vertices 2\n*Arcs\n1 2\n", {"weights": "column"}, "carry no probabilities"),
        ("*Vertices 2\n*Arcs\n1 2 0.5\n2 1 NaN\n", {"weights": "column"}, "line 4"),
        ("*Vertices 2\n*Arcs\n1 2 0.5\n", {"weight_column": "p"}, "carry no 'p'"),
    ],
)
def test_refusals(save, text, options, message):
    with pytest.raises(imcb.InputError, match=re.escape(message)):
        imcb.read_network(save(text), **options)


def test_a_pattern_pools_the_tick_boxes_of_several_questions(save):
    header = ",".join(["id", *(f"{asked}___{v}" for asked in ("talk", "help") for v in PEOPLE)])
    rows = [
        (u, *(int((u, v) in some) for some in (RING[:3], RING[3:]) for v in PEOPLE)) for u in PEOPLE
    ]
    with pytest.raises(imcb.InputError, match=re.escape("--target 'talk___*'")):
        imcb.read_network(path := save(table(header, rows)))
    network = imcb.read_network(path, "as-listed", target="*___*")
    assert ties(network) == ARCS and "pooled" in str(network.notes)


def test_an_empty_flag_answers_no(save):
    assert ties(imcb.read_network(save(KINDS["villages"][0]), within="")) == ARCS
    assert "2>-99" in ties(imcb.read_network(save(KINDS["codes"][0]), "as-listed", missing=""))
    assert imcb.read_network(save(KINDS["roster with gaps"][0]), "as-listed", where="").arcs == 19


def test_conditions_keep_the_nodes_and_need_no_weight_elsewhere(save, arcs):
    path = save('from,to,kind,p,year\na,b,"x,y",0.5,1\nb,c,x,0.1,2\nc,d,y,,3\n')
    for where, kept in (("kind=x,y", "a"), ("kind=X", "b"), (["kind!=y", "year<=1"], "a")):
        network = imcb.read_network(path, where=where, weights="column")
        assert [source for source, _ in arcs(network)] == [kept] and network.nodes == 4


def test_ids_are_no_counts(save, arcs):
    path = save("Sender,Receiver,Comment ID\na,c,7\na,c,8\nb,c,90\n")
    assert arcs(imcb.read_network(path, weights="counts"))["a", "c"] == pytest.approx(2 / 3)


def test_the_response_rate_is_in_the_text_on_the_page_and_in_storage(save, tmp_path):
    rows = [(u, *named_by(u)) for u in PEOPLE[:-1]]
    network = imcb.read_network(save(table("id,friend1,friend2", rows)), "reversed")
    page, rate = tmp_path / "page.html", "the response rate is 80%"
    result = imcb.select(network, total=1, algorithm="degree", runs=1, report=page)
    assert rate in str(result).partition("chosen")[0]
    assert rate in page.read_text(encoding="utf-8").partition("<h1>")[0]
    save_network(tmp_path / "stored.npz", network)
    assert load_network(tmp_path / "stored.npz").read["cautions"] == network.read["cautions"]


def test_inspect_lists_the_roles(save):
    text = command("inspect", save(KINDS["classes"][0]), "--within", "Klasse").stdout
    assert re.search(
        r"Columns +site: Klasse\n +source: pupil\n +nomination: friend1, friend2", text
    )


def test_files_about_nodes_give_the_site_and_the_id_or_the_label(save, tmp_path):
    network = imcb.read_network(save(KINDS["villages"][0], "ties.csv"), within="village")
    people = save(
        table("id,village,age", [(u, s, 20 + u) for s in "YX" for u in PEOPLE][1:]), "people.csv"
    )
    for seeds in ("village,id\nY,2\n", "Y/2\n"):
        options = {"nodes": people, "group_by": "age", "output": tmp_path / "plan.csv", "runs": 1}
        result = imcb.select(
            network, total=1, fixed=save(seeds, "seeds.csv"), algorithm="degree", **options
        )
        assert (tmp_path / "plan.csv").read_text().split() == ["node,community", "Y/2,22"]
    assert (result.membership["Y/1"], result.membership["X/1"]) == ("(no row)", "21")
    assert not any(str(people.parent) in note for note in result.notes)
    with pytest.raises(imcb.InputError, match="no row for node 'Y/1'"):
        imcb.evaluate(network, ["X/1"], nodes=people, values="age")


def test_eligible_and_fixed_repeat_and_other_flags_do_not(save):
    path = save(table("from,to", RING), "ties.csv")
    people = save(
        table("id,age,asks", [(u, 10 * u, "no" if u == 4 else "yes") for u in PEOPLE]), "people.csv"
    )
    select = ["select", path, "--nodes", people, "--algorithm", "degree", "--runs", 1, "--json"]
    flags = ["--eligible", "asks", "--eligible", "age>=40", "--total", 3]
    flags += ["--fixed", save("1\n", "one.txt"), "--fixed", save("2\n", "two.txt")]
    result = json.loads(command(*select, *flags).stdout)
    assert sorted(result["seeds"]) == ["1", "2", "5"]
    assert result["settings"]["fixed"] == "one.txt, two.txt"
    assert "--total is given 2 times" in command(*select, *flags, "--total", 4).output


@pytest.mark.parametrize(
    "cells", [("1.200", "35", "0,5"), ("1.234", "35", "0,5"), ("1,250", "35", "1")]
)
def test_a_thousands_mark_in_a_value_is_not_guessed_at(save, cells):
    people = save(f"id;worth;agrees\n1;{cells[0]};{cells[2]}\n2;{cells[1]};1\n")
    with pytest.raises(imcb.InputError, match=f"{cells[0]} is ambiguous"):
        imcb.evaluate(nx.path_graph([1, 2]), [1], nodes=people, values="worth")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_the_sheets_of_ties_and_of_people_are_found_by_their_cells(tmp_path):
    people = [["Team", "Name"], *(["Red" if u == 1 else None, NAMES[u]] for u in PEOPLE)]
    rows = [["From", "To"], *([NAMES[u], NAMES[v]] for u, v in RING)]
    book = workbook(path := tmp_path / "book.xlsx", First=people, Second=rows)
    book["First"].merge_cells("A2:A4")
    book.save(path)
    network = imcb.read_network(path, nodes=path)
    assert (ties(network), network.attributes["Team"]) == (NAMED_ARCS, ["Red"] * 3 + [""] * 2)


def test_nodexl_says_which_rows_count_and_which_way(tmp_path):
    rows = [
        [None, None, "Looks"],
        ["Vertex 1", "Vertex 2", "Visibility"],
        ["a", "b"],
        ["b", "c", "Skip"],
    ]
    workbook(
        path := tmp_path / "book.xlsx", Edges=rows, Overall_Metrics=[["Graph Type", "Undirected"]]
    )
    assert ties(imcb.read_network(path)) == {"a>b", "b>a"}
    assert ties(imcb.read_network(path, where="Vertex 1=a,b")) == {"a>b", "b>a"}


@pytest.mark.parametrize(("cell", "message"), [("=A2", "formula"), (1234567890123450, "15 digits")])
def test_lost_values_are_refused_only_where_they_are_used(tmp_path, cell, message):
    workbook(path := tmp_path / "book.xlsx", Ties=[["from", "to", "via"], [1, 2, 3], [2, 3, cell]])
    assert imcb.read_network(path).arcs == 2
    with pytest.raises(imcb.InputError, match=message):
        imcb.read_network(path, source="from", target="via")
