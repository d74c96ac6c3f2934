"""No damage to a record goes unnoticed, and no job writes under a key that is untrue."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.errors import InputError
from imcb.study.jobs.job import reasons_for_failure, running
from imcb.study.plan.jobs import Job
from imcb.study.store import Store, file_digest, read_record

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


def test_a_key_keeps_each_of_its_versions(tmp_path):
    store = Store(tmp_path)
    for version, content in (("a", 1), ("b", 2), ("c", 3), ("a", 4)):
        store.put_version("abcd", version, content)
    (tmp_path / "ab/abcd/c.jsonl").write_text("")
    assert store.versions("abcd") == [4, 2] and store.versions("abce") == []


def test_a_job_stops_if_a_file_in_its_key_is_edited(tmp_path):
    (edges := tmp_path / "edges.csv").write_text("a,b")
    job = Job("abc", "network", own_files={str(edges): file_digest(edges)})
    with pytest.raises(SystemExit), running(job, tmp_path / "j.log", "abc", "") as unchanged:
        unchanged()
        edges.write_text("a,c")
        unchanged()
    ((reason, code),) = reasons_for_failure(tmp_path, 0).items()
    assert "edges.csv changed while the study ran" in reason and code == 2


def test_a_job_never_writes_under_the_key_of_another(tmp_path):
    with pytest.raises(SystemExit), running(Job("edited", ""), tmp_path / "j.log", "submitted", ""):
        pytest.fail("the job has started")
    assert "the study changed" in next(iter(reasons_for_failure(tmp_path, 0)))


def test_a_crash_is_named_and_its_traceback_kept(tmp_path):
    log = tmp_path / "job.log"
    with pytest.raises(SystemExit), running(Job("", ""), log, "", ""):
        raise KeyError("colour")
    assert reasons_for_failure(tmp_path, 0) == {f"KeyError: 'colour' (see {log})": 1}
    assert "Traceback" in log.read_text() and not reasons_for_failure(tmp_path, float("inf"))
