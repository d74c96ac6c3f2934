import html
import json
import shutil
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_up_study import HOSTILE, own_data, paper_data, scale, small_paper, write_study
from study_runner import rows, write_config

from imcb import load_study
from imcb.errors import InputError
from imcb.study.compare.numbers import AsFound, Likeness, compare_numbers
from imcb.study.compare.studies import compare
from imcb.study.report.build import write_findings
from imcb.study.report.claims import other_seeds
from imcb.study.report.sections import Report
from imcb.study.store import file_digest

BEHIND = scale("degree", 2, paper=[2, None])


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IMCB_OFFLINE", "1")
    monkeypatch.setattr(other_seeds, "RECORD", tmp_path / "seeds.json")


def study(name, datasets=None, **grid):
    grid = {"models": ["ic"], "algorithms": ["imcb", "degree"]} | grid
    return str(write_study(Path(name), datasets or small_paper(), **grid))


def table():
    return {row["id"]: row for row in rows("reports/comparison.csv")}


def test_a_difference_is_found_and_told(capsys):
    compare([study("a"), study("b", change=BEHIND)])
    assert [*table()["beats-degree"].values()][2:] == ["no", "reproduced", "partly"]
    assert [key for key, row in table().items() if row["agree"] == "no"] == ["beats-degree"]
    assert "best-connected nodes: partly in b" in capsys.readouterr().out
    assert Path("reports/comparison.html").read_text("utf-8").count('class="differs"') == 1


def said(capsys, *studies, code=0):
    """Compare with --check, and return the lines about the numbers."""
    with pytest.raises(SystemExit) if code else nullcontext() as stop:
        compare(list(studies), check=True)
    assert not code or stop.value.code == code
    return [
        line for line in capsys.readouterr().out.splitlines() if not line.startswith(("Of", "The"))
    ]


def with_noise(name, seed, deviation):
    """Copy the study "a", with each spread drawn anew around its own."""
    runs = pd.read_csv(shutil.copytree("a", Path(name)) / "runs.csv")
    runs["spread"] += np.random.default_rng(seed).normal(0, deviation, len(runs))
    runs.to_csv(Path(name, "runs.csv"), index=False)
    return name


def test_studies_are_identical_agree_or_differ(capsys):
    first = study("a")
    assert said(capsys, first, study("same")) == ["same is identical to a."]
    agreeing = said(capsys, first, with_noise("other", 0, 0.01))
    assert agreeing[0] == "other agrees within the sampling error with a."
    assert agreeing[1].startswith("  runs.csv differs in")
    # No verdict turns on this.
    ahead = said(capsys, first, study("ahead", change=scale("imcb", 1.2, paper=[2])), code=1)
    assert ahead[0] == "ahead differs from a." and "imcb on " in ahead[1]
    assert not any("degree on" in line for line in ahead)
    fewer = said(capsys, first, study("fewer", algorithms=["imcb"]), code=1)
    assert fewer[1].startswith("  only a has runs of degree on ")


def test_chance_alone_is_rarely_called_a_difference():
    study("a", [own_data()])
    studies = [AsFound(with_noise(f"s{seed}", seed, 3)) for seed in range(40)]
    found = [compare_numbers(*studies[at : at + 2], ("a", "b")) for at in range(0, 40, 2)]
    assert sum(finding.likeness is Likeness.AGREES for finding in found) >= 19


@pytest.mark.parametrize("cut", [False, True])
def test_the_smallest_edit_to_a_summary_is_a_difference(capsys, cut):
    runs = Path(study("a"), "runs.csv")
    provenance = json.loads(runs.with_name("provenance.json").read_text())
    provenance["files"] = {"runs.csv": file_digest(runs)}
    runs.with_name("provenance.json").write_text(json.dumps(provenance))
    shutil.copytree("a", "b")
    spread, text = rows(runs)[2]["spread"], runs.read_text()
    Path("b/runs.csv").write_text(text[:500] if cut else text.replace(spread, spread + "1", 1))
    lines = said(capsys, "a", "b", code=1)
    assert lines[:2] == ["b differs from a.", "  b: runs.csv is not as the study wrote it"]
    assert cut or lines[2] == "  runs.csv differs in 1 row, first in line 4: spread"


def test_fewer_datasets_alone_make_no_difference():
    compare([study("a", change=BEHIND), study("b", [paper_data(1)])])
    row = table()["beats-degree"]
    assert (row["agree"], row["a"], row["b"]) == ("yes", "partly", "reproduced (on Dataset-1)")


def test_studies_of_ones_own_networks_are_compared_on_those():
    compare([study("a", [own_data()]), study("b", [own_data()], change=BEHIND)])
    row = table()["beats-degree"]
    assert (row["agree"], row["b"]) == ("no", "not reproduced (on club)")


def test_folders_of_one_name_are_told_apart_and_names_stay_text():
    compare([study(f"={HOSTILE}/paper"), study("b/paper")])
    assert list(table()["table2"])[3:] == [f"'={HOSTILE}/paper", "b/paper"]
    page = Path("reports/comparison.html").read_text("utf-8")
    assert "<img" not in page and HOSTILE in html.unescape(page)


def test_results_of_a_release_can_be_compared():
    released = Path(__file__).parents[2] / "released/f00214c/results"
    compare([str(released), study("b")])
    assert table()["beats-degree"]["results"].endswith("(on karate-club)")


@pytest.mark.parametrize(
    ("studies", "options", "words"),
    [
        (["a"], {}, "two or more"),
        (["a", "a"], {}, "two studies share a"),
        (["study.yaml", "nowhere"], {}, "nowhere: no such"),
        (["study.yaml", "."], {}, "provenance.json: no such file"),
        (["a"], {"seeds": "1"}, "needs its config"),
        (["study.yaml"], {"seeds": "1,x"}, "whole numbers"),
        (["study.yaml", "a"], {"output": "table.csv"}, "must end in .html"),
    ],
)
def test_bad_requests_are_refused_before_anything_runs(studies, options, words):
    study("a")
    write_config(Path())
    with pytest.raises(InputError, match=words):
        compare(studies, **options)
    assert not Path("results").exists()


@pytest.mark.slow
def test_a_config_runs_under_each_seed():
    write_config(Path(), algorithms=["degree", "random"])
    compare(["study.yaml"], seeds="1,2020", cores=1)
    assert list(table()["table2"])[3:] == ["tiny", "tiny-seed-1"]
    assert rows("results/tiny/runs.csv") != rows("results/tiny-seed-1/runs.csv")


def test_a_seed_that_disagrees_stays_on_record_and_is_shown_beside_the_verdict():
    assert "No other random seed" in Report(study("a")).method().data
    compare(["a", study("b", seed=2, change=BEHIND)], record=True)
    compare(["a", study("c", seed=3)], record=True)
    report = Report("a")
    assert report.verdicts().data.count("but partly with seed 2") == 1
    assert "seeds 2 and 3. 1 of the" in report.method().data
    write_findings(load_study("b"))
    told = {row["id"]: row["other_seeds"] for row in rows("b/claims.csv") if row["other_seeds"]}
    assert told == {"beats-degree": "reproduced with seeds 1 and 3"}


@pytest.mark.parametrize("other", [{"replicates": 4}, {"rounding": "floor"}])
def test_a_record_speaks_for_no_other_design(other):
    compare([study("a"), study("b", seed=2)], record=True)
    assert "No other random seed" in Report(study("c", **other)).method().data
    with pytest.raises(InputError, match="nothing but their seed"):
        compare(["a", "c"], record=True)


@pytest.mark.parametrize("name", ["comparison.html", "comparison.csv"])
def test_only_an_earlier_comparison_is_replaced(name):
    studies, mine = [study("a"), study("b")], Path("reports", name)
    compare(studies)
    compare(studies)
    edited = mine.read_bytes() + b"my note" if name.endswith("csv") else b"my page"
    mine.write_bytes(edited)
    with pytest.raises(InputError, match=f"{name} is not as imcb wrote it"):
        compare(studies)
    assert mine.read_bytes() == edited
