"""Publishing deletes and overwrites only what it wrote itself, and never an input."""

import json
import shutil
from pathlib import Path

import pytest
from study_jobs import write
from study_runner import ROOT

from imcb.errors import InputError
from imcb.study.jobs.bundles import files_in
from imcb.study.jobs.publishing import PAGE, Published
from imcb.study.launch.cleaning import clean

pytestmark = pytest.mark.usefixtures("work")

RESULTS = Path("results/thesis")
OUR_PAGE = '<meta name="generator" content="imcb">'


def published(*inputs):
    return Published(RESULTS, Path("reports/thesis.html"), [str(RESULTS / name) for name in inputs])


def publish(files, *inputs, key="key"):
    shutil.rmtree("../new", ignore_errors=True)
    write({f"../new/{name}": text for name, text in files.items()})
    published(*inputs).publish("report", key, files_in(Path("../new")), ["claims.csv"])


def contents():
    found = {name: path.read_text() for name, path in files_in(RESULTS).items()}
    return {
        name.rpartition("/")[2] if "replaced" in name else name: found[name]
        for name in found
        if "json" not in name
    }


def test_a_later_study_replaces_its_own_files_and_leaves_the_users():
    publish(
        {"figures/a.pdf": "1", "figures/b.pdf": "1", "figures/c.pdf": "1", "communities/x.csv": "1"}
    )
    write({RESULTS / "figures/mine.pdf": "mine", RESULTS / "figures/c.pdf": "retouched"})
    publish({"figures/a.pdf": "2"}, "communities/x.csv", key="later")
    kept = {"figures/mine.pdf": "mine", "figures/c.pdf": "retouched", "communities/x.csv": "1"}
    assert contents() == {"figures/a.pdf": "2", **kept}
    assert published().is_current("report", "later") and not published().is_current("report", "key")


def test_an_edited_file_is_mended_and_the_edit_is_kept(capfd):
    publish({"tables/a.tex": "1"})
    write({RESULTS / "tables/a.tex": "edited"})
    assert not published().is_current("report", "key")
    publish({"tables/a.tex": "1"})
    assert contents() == {"tables/a.tex": "1", "a.tex": "edited"}
    assert "moved results/thesis/tables/a.tex to" in capfd.readouterr().err


@pytest.mark.parametrize("published_before", [False, True])
@pytest.mark.parametrize("name", ["runs.csv", PAGE])
def test_a_strangers_file_under_one_of_our_names_is_refused(name, published_before):
    if published_before:
        publish({"other.csv": "1"})
    write({published().path(name): "mine"})
    with pytest.raises(InputError, match="was not written by imcb"):
        publish({"first.csv": "1", name: "ours"})
    assert published().path(name).read_text() == "mine" and "first.csv" not in contents()


def test_an_input_is_never_written_over_even_if_we_wrote_it():
    publish({"communities/x.csv": "1"})
    with pytest.raises(InputError, match=r"x\.csv is an input of this study"):
        published("communities/x.csv").check_free(["communities/x.csv"])


def test_a_figure_saved_in_jupyter_is_ours_and_is_moved_only_if_it_differs():
    publish({"other.csv": "1"})
    saved = {"format": "imcb saved", "version": 1, "files": {"a.pdf": "?", "b.pdf": "?"}}
    write(
        {RESULTS / "saved.json": json.dumps(saved), RESULTS / "a.pdf": "1", RESULTS / "b.pdf": "1"}
    )
    publish({"a.pdf": "1", "b.pdf": "2"})
    assert [path.name for path in RESULTS.glob("replaced/*/*")] == ["b.pdf"]


def test_our_page_is_known_without_its_results():
    publish({PAGE: OUR_PAGE})
    shutil.rmtree(RESULTS)
    publish({PAGE: f"{OUR_PAGE} new"})
    assert Path("reports/thesis.html").read_text().endswith("new")


@pytest.mark.parametrize("release", ["f00214c", "ccb59ba", "f7240b6", "af41f86"])
def test_a_folder_of_an_earlier_release_counts_as_ours_and_loses_nothing(release):
    shutil.copytree(ROOT / "tests/released" / release / "results", RESULTS)
    write({RESULTS / "figures/mine.pdf": "mine", RESULTS / "claims.csv": "old"})
    before = {path.read_bytes() for path in files_in(RESULTS).values()}
    publish({"runs.csv": "new", "provenance.json": "{}"})
    publish({"runs.csv": "new", "claims.csv": "new"})
    assert before <= {path.read_bytes() for path in files_in(RESULTS).values()}
    assert [(RESULTS / name).read_text() for name in ("runs.csv", "figures/mine.pdf")] == [
        "new",
        "mine",
    ]
    assert not any(RESULTS.glob("receipts/*")) and not any(RESULTS.glob("tables/[!.]*"))


def test_cleaning_leaves_the_users_files():
    publish({"runs.csv": "1", "tables/a.tex": "1", PAGE: OUR_PAGE})
    ours = ["store/runs/ab/abc.jsonl", f"jobs/x/network.{'0' * 16}.npz"]
    write({RESULTS / name: "mine" for name in [*ours, "tables/a.tex", "jobs/notes.txt"]})
    write({"results/other/runs.csv": "mine", "logs/thesis/mine.log": "mine"})
    assert "not ours" in next(clean())
    left = ["logs/thesis/mine.log", "results/other/runs.csv", f"{RESULTS}/jobs/notes.txt"]
    assert list(files_in(Path())) == [*left, f"{RESULTS}/tables/a.tex"]
