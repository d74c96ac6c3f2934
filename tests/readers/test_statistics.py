"""Stata, SPSS and Parquet files are read by their stored values."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import imcb
from imcb.errors import InputError

NAMES = {1: "Ann", 2: "Bob", 3: "Cy", 4: "Di"}
RING = {"source": [1, 2, 3, 4], "target": [2, 3, 4, 1]}
BY_ID = {("1", "2"), ("2", "3"), ("3", "4"), ("4", "1")}
BY_NAME = {(NAMES[int(u)], NAMES[int(v)]) for u, v in BY_ID}


@pytest.fixture(params=["dta", "sav"])
def write(request, tmp_path):
    def write(columns, name="ties", **labels):
        frame, path = pd.DataFrame(columns), tmp_path / f"{name}.{request.param}"
        if request.param == "dta":
            frame.to_stata(path, write_index=False, value_labels=labels)
        else:
            pytest.importorskip("pyreadstat").write_sav(frame, path, variable_value_labels=labels)
        return path

    return write


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ({"source": NAMES, "target": NAMES}, BY_NAME),
        ({"target": NAMES}, BY_ID),
        ({"source": {1: "Ann"}, "target": {1: "Ann"}}, BY_ID),
        (dict.fromkeys(RING, NAMES | {3: "Ann"}), BY_ID),
    ],
)
def test_labels_neither_merge_people_nor_split_them(write, arcs, labels, expected):
    assert set(arcs(imcb.read_network(write(RING, **labels)))) == expected


@pytest.mark.parametrize("source", [RING["source"], list(NAMES.values())])
def test_names_that_were_encoded_column_by_column(write, arcs, source):
    labels = {"target": {1: "Bob", 2: "Cy", 3: "Di", 4: "Ann"}}
    labels |= {"source": NAMES} if source == RING["source"] else {}
    path = write({"source": source, "target": [1, 2, 3, 4]}, **labels)
    assert set(arcs(imcb.read_network(path))) == BY_NAME


@pytest.mark.parametrize(("code", "names"), [(5, {}), (-9, {}), (98, NAMES)])
def test_a_labelled_code_is_asked_about(write, code, names):
    columns = {"source": [*RING["source"], 1], "target": [*RING["target"], code]}
    path = write(columns, target=names | {code: "Outside"}, **({"source": names} if names else {}))
    with pytest.raises(InputError, match="give --missing"):
        imcb.read_network(path)
    for missing in (code, "outside"):
        assert imcb.read_network(path, missing=missing).nodes == 4
    assert imcb.read_network(path, missing="").nodes == 5


def test_conditions_take_the_label_or_the_number(write):
    path = write(RING | {"days": [1, 3, 7, 99]}, days={7: "Every day", 99: "Refused"})
    for where, count in (("days>1", 2), ("days=7", 1), ("days=Every day", 1), ("days!=99", 3)):
        assert imcb.read_network(path, where=where).arcs == count


def test_yes_and_no_count_whatever_their_codes(write):
    pairs = [(u, v, 2 - (v == u % 4 + 1)) for u in NAMES for v in NAMES if u != v]
    path = write(pd.DataFrame(pairs, columns=["from", "to", "met"]), met={1: "Yes", 2: "No"})
    assert imcb.read_network(path).arcs == imcb.read_network(path, where="met=1").arcs == 4


def test_files_about_nodes_show_labels_and_compare_numbers(write):
    columns = {"id": [1, 2, 3, 4], "region": [1, 1, 2, 3]}
    people = write(columns, "people", id=NAMES, region={1: "North", 2: "South", 3: "South"})
    for ties in (BY_ID, BY_NAME):
        options = {"total": 2, "algorithm": "degree", "runs": 1}
        result = imcb.select(sorted(ties), nodes=people, eligible="region>1", **options)
        assert set(result.seeds) in ({"3", "4"}, {"Cy", "Di"})
        result = imcb.select(sorted(ties), communities=people, **options)
        assert set(result.membership.values()) == {"North", "South (2)", "South (3)"}
    network = imcb.read_network(sorted(BY_ID), nodes=people)
    assert pickle.loads(pickle.dumps(network)).attributes == network.attributes


def test_floats_that_cannot_hold_ids_are_refused_only_as_ids(tmp_path):
    large = np.float32([123456789, 123456790, 123456791, 123456792])
    pd.DataFrame(RING | {"income": large}).to_stata(path := tmp_path / "a.dta", write_index=False)
    assert imcb.read_network(path).arcs == 4
    for options in ({"source": "income", "target": "target"}, {"nodes": path, "node_column": 3}):
        with pytest.raises(InputError, match="'income' has lost digits"):
            imcb.read_network(path, **options)


@pytest.mark.parametrize(("saved", "given"), [("cp1252",) * 2, ("utf-8", None), ("cp1250",) * 2])
def test_old_stata_files_store_no_encoding(tmp_path, saved, given):
    stored = "Šárka".encode(saved).decode("latin-1")
    frame = pd.DataFrame({"source": [stored], "target": ["Jan"]})
    frame.to_stata(path := tmp_path / "a.dta", write_index=False, version=114)
    assert imcb.read_network(path, encoding=given).labels[0] == "Šárka"
    if given:
        with pytest.raises(imcb.InputError, match=r"not UTF-8 text.*--encoding"):
            imcb.read_network(path)


def test_parquet_keeps_integers_short_floats_and_dates(tmp_path):
    arrow = pytest.importorskip("pyarrow")
    ids = [2**62 + 1, 2**62 + 2, 2**62 + 3]
    columns = {"source": ids, "target": [*ids[1:], None], "p": np.float32([0.1, 0.3, 0.3])}
    columns["day"] = [datetime.datetime(2020, 1, day) for day in (1, 2, 2)]
    path = tmp_path / "a.parquet"
    pytest.importorskip("pyarrow.parquet").write_table(arrow.table(columns), path)
    for where in ("p<=0.1", "day=2020-01-01"):
        network = imcb.read_network(path, where=where, weights="column")
        assert (network.labels, list(network.graph.incoming.weight)) == (list(map(str, ids)), [0.1])


@pytest.mark.parametrize("name", [b"UTF-8", b"     "])
def test_spss_may_declare_utf8_by_its_character_code_alone(tmp_path, name):
    frame, path = pd.DataFrame({"source": ["Zoë"], "target": ["Jan"]}), tmp_path / "a.sav"
    pytest.importorskip("pyreadstat").write_sav(frame, path)
    path.write_bytes(path.read_bytes().replace(b"UTF-8", name))
    assert imcb.read_network(path, encoding="cp1251").labels[0] == "Zoë"
