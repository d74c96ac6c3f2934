from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.diffusion.rr_sets import RRSets
from imcb.errors import InputError
from imcb.support.files import save_arrays

VERSION_1 = Path(__file__).with_name("rr-sets-version-1.npz")
families = st.lists(st.lists(st.integers(0, 7), min_size=1, unique=True), min_size=1)


def sets_of(lists):
    return RRSets(8, np.cumsum([0, *map(len, lists)]), np.concatenate(lists))


@given(families, st.sets(st.integers(0, 7)))
def test_index_and_spread_match_plain_lists(lists, seeds):
    sets = sets_of(lists)
    start, numbers = sets.index
    for node in range(8):
        holding = [r for r, members in enumerate(lists) if node in members]
        assert numbers[start[node] : start[node + 1]].tolist() == holding
    covered = sum(not seeds.isdisjoint(members) for members in lists)
    assert sets.spread(seeds) == pytest.approx(8 * covered / len(lists))


@given(families, st.randoms())
def test_filters_match_plain_lists(lists, random):
    keep = [random.random() < 0.5 for _ in lists]
    kept = [members for members, wanted in zip(lists, keep, strict=True) if wanted]
    assert [s.tolist() for s in sets_of(lists).where(np.array(keep))] == kept
    odd = sets_of(lists).restricted(np.arange(8) % 2 == 1)
    assert [s.tolist() for s in odd] == [[v for v in members if v % 2] for members in lists]


def test_a_file_of_format_version_1_opens_and_is_written_the_same(tmp_path):
    sets = RRSets.load(VERSION_1)
    assert (sets.nodes, [s.tolist() for s in sets]) == (8, [[3, 1], [7], [0, 2, 1]])
    sets.save(tmp_path / "again.npz")
    # The archive's own headers differ between releases of Python, so only its members are compared.
    with ZipFile(tmp_path / "again.npz") as again, ZipFile(VERSION_1) as stored:
        assert again.namelist() == stored.namelist()
        assert all(again.read(name) == stored.read(name) for name in stored.namelist())


@pytest.mark.parametrize(
    ("kind", "version", "members", "message"),
    [
        ("imcb RR-set", 2, [0], "newer than this release"),
        ("imcb network", 1, [0], "not an imcb RR-set file"),
        ("imcb RR-set", 1, [8], "damaged"),
        ("imcb RR-set", 1, [0, 1], "damaged"),
    ],
)
def test_other_files_are_refused(tmp_path, kind, version, members, message):
    arrays = {"nodes": np.array(8), "start": np.array([0, 1]), "members": np.array(members)}
    save_arrays(tmp_path / "sets.npz", kind, version, arrays)
    with pytest.raises(InputError, match=message):
        RRSets.load(tmp_path / "sets.npz")


@pytest.mark.parametrize("length", [0, 10, 700, -30])
def test_a_file_cut_short_is_refused(tmp_path, length):
    (tmp_path / "sets.npz").write_bytes(VERSION_1.read_bytes()[:length])
    with pytest.raises(InputError, match=r"sets\.npz: not a complete"):
        RRSets.load(tmp_path / "sets.npz")
