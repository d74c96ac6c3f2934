"""No damage to a record, or to a file that it vouches for, goes unnoticed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from imcb.study.keys import Key, file_key

from imcb.errors import InputError
from imcb.study.jobs.job import reasons_for_failure, running
from imcb.study.store import Store, is_intact, read_record, write_record

CONTENT = {"nodes": [1, 20], "spread": 3.25}


@given(st.data())
def test_a_damaged_entry_is_missing_and_never_wrong(tmp_path, data):
    store = Store(tmp_path)
    store.put("abcd", CONTENT)
    assert store.get("abcd") == CONTENT
    (path,) = tmp_path.rglob("*.jsonl")
    whole = path.read_bytes()
    at = data.draw(st.integers(0, len(whole) - 1))
    path.write_bytes(whole[:at])
    assert store.get("abcd") is None
    path.write_bytes(whole[:at] + data.draw(st.binary(max_size=2)) + whole[at + 1 :])
    assert store.get("abcd") in (None, CONTENT)


def test_an_entry_under_another_name_or_of_a_newer_format_is_missing(tmp_path):
    store = Store(tmp_path)
    store.put("abcd", CONTENT)
    text = (tmp_path / "ab/abcd.jsonl").read_text()
    (tmp_path / "ab/abce.jsonl").write_text(text)
    (tmp_path / "ab/abcd.jsonl").write_text(text.replace('"version": 1', '"version": 2'))
    assert store.get("abce") is store.get("abcd") is None
    with pytest.raises(InputError, match=r"abcd\.jsonl was damaged"):
        read_record(tmp_path / "ab/abcd.jsonl")


def test_a_receipt_vouches_for_files_and_folders_wherever_they_move(tmp_path):
    (tmp_path / "old/figures").mkdir(parents=True)
    names = ["runs.csv", "figures/a.svg"]
    for name in names:
        (tmp_path / "old" / name).write_text("1")
    write_record(tmp_path / "old/receipts/r", "key", files=(tmp_path / "old").iterdir())
    folder = (tmp_path / "old").rename(tmp_path / "new")
    assert not is_intact(folder / "receipts/r", "other")
    for name in names:
        assert is_intact(folder / "receipts/r", "key")
        (folder / name).write_text("2")
        assert not is_intact(folder / "receipts/r", "key")
        (folder / name).unlink()
        assert not is_intact(folder / "receipts/r", "key")
        (folder / name).write_text("1")


def test_a_job_whose_file_is_edited_under_it_leaves_no_receipt(tmp_path):
    (edges := tmp_path / "edges.csv").write_text("a,b")
    with pytest.raises(SystemExit), running(tmp_path / "j.log", file_key(edges), f"{tmp_path}/r"):
        edges.write_text("a,c")
    assert not (tmp_path / "r").exists()
    assert "edges.csv changed while the study ran" in reasons_for_failure(tmp_path, 0)[0]


def test_a_job_never_writes_under_the_key_of_another(tmp_path):
    receipt = tmp_path / f"network.{Key.of('as submitted').short}.jsonl"
    with pytest.raises(SystemExit), running(tmp_path / "j.log", Key.of("as edited"), str(receipt)):
        pass
    assert not receipt.exists() and "the study changed" in reasons_for_failure(tmp_path, 0)[0]


def test_a_crash_is_named_and_its_traceback_kept(tmp_path):
    with pytest.raises(SystemExit), running(tmp_path / "job.log", Key.of(), f"{tmp_path}/r"):
        raise KeyError("colour")
    assert reasons_for_failure(tmp_path, 0) == [f"KeyError: 'colour' (see {tmp_path / 'job.log'})"]
    assert "Traceback" in (tmp_path / "job.log").read_text()
    assert reasons_for_failure(tmp_path, float("inf")) == []
