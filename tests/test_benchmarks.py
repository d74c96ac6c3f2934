"""The benchmarks run and fill their table. What they measure is not judged here."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_a_small_run_without_data_prints_its_rows(tmp_path, monkeypatch):
    monkeypatch.setenv("IMCB_OFFLINE", "1")
    monkeypatch.setenv("IMCB_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    parts = [f"--only={part}" for part in ("rr-sets", "cascades", "text", "scaling", "curves")]
    command = [sys.executable, "-m", "benchmarks.run", "--nodes=2000", "--duration=0.01", *parts]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Leaving out the real networks" in done.stderr
    assert [row.count("|") for row in done.stdout.splitlines()] == [7] * 14


def test_the_manual_gets_the_headline_rows(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from benchmarks.table import Row, headlines, in_full

    rows = [Row("a", "b", "1 s", "2 s", "Peer: 3 s", "3×", True), Row("c", "d", "e")]
    assert headlines(rows).splitlines()[2:] == ["| a | b | 1 s | Peer: 3 s | 3× |"]
    assert in_full(rows).splitlines()[2:] == [
        "| a | b | 1 s | 2 s | Peer: 3 s | 3× |",
        "| c | d | e |  |  |  |",
    ]


def test_the_table_replaces_only_itself(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from benchmarks.table import write_into

    page = tmp_path / "page.md"
    page.write_bytes((ROOT / "docs" / "performance.md").read_bytes())
    write_into(page, "first table")
    once = page.read_text(encoding="utf-8")
    write_into(page, "second table")
    assert page.read_text(encoding="utf-8") == once.replace("first table", "second table")
    assert once.startswith("# Performance") and "## Method" in once
    page.write_text("no markers")
    with pytest.raises(ValueError, match="no place marked"):
        write_into(page, "table")
