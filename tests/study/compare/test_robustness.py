import pytest
from made_up_study import claims_of, paper_data

from imcb import read_network
from imcb.readers.networks import read_edges
from imcb.study.compare import robustness
from imcb.study.config.loading import load_config
from imcb.study.datasets.checking import edge_checksum
from imcb.study.report.results import published


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IMCB_OFFLINE", "1")


def test_the_largest_component_keeps_its_ids_and_order_and_ignores_direction(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 1\n9 5\n3 3\n7 5\n")
    assert robustness.largest_component(read_edges("edges.txt")) == [("9", "5"), ("7", "5")]


def test_the_derived_component_is_the_one_that_counts_as_dataset_3(data_dir, monkeypatch):
    monkeypatch.setenv("IMCB_DATA_DIR", str(data_dir))
    (dataset,) = load_config(robustness.planned()["largest component"].configs)["datasets"]
    network = read_network(dataset["network"], direction=dataset["direction"])
    assert (network.nodes, network.arcs) == (4158, 13422)
    assert edge_checksum(read_edges(dataset["network"])) == published.LARGEST_COMPONENT


def test_the_component_tests_the_claims_on_dataset_3_and_says_what_it_is(tmp_path):
    settings = {"checksum": published.LARGEST_COMPONENT, "paper_dataset": None}
    claim = claims_of(tmp_path, [paper_data(3, settings=settings)])["dataset3-greedy"]
    assert claim.verdict == "reproduced"
    assert "its largest component" in claim.summary


@pytest.mark.parametrize(
    ("reading", "key"),
    [
        ("undirected arcs", "direction"),
        ("budgets rounded down", "rounding"),
        ("Leiden", "communities"),
        ("better rounding", "pipage"),
    ],
)
def test_a_reading_changes_one_thing_on_every_dataset(reading, key):
    ours = load_config([robustness.CONFIGS / "common.yaml"])
    other = load_config(
        [robustness.CONFIGS / name for name in ("common.yaml", robustness.READINGS[reading])]
    )
    for before, after in zip(ours["datasets"], other["datasets"], strict=True):
        before, after = ours | before, other | after
        changed = {name for name in before if before[name] != after[name]}
        assert changed - {"datasets", "config_origin"} == {key}
