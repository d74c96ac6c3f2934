import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from imcb import read_network
from imcb.errors import InputError
from imcb.readers.files import limits

EDGES, OTHER = b"1 2\n2 3\n", b"7 8\n"
LITTER = {"__MACOSX/d/._net.txt": b"\0", "d/.DS_Store": b"\0", "d/README.txt": b"Hello there"}


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(files, mode="w:gz"):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=mode) as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


PACKED = {
    "gz": gzip.compress(EDGES),
    "bz2": bz2.compress(EDGES),
    "xz": lzma.compress(EDGES),
    "zip": zipped({"d/": b"", "d/net.txt": EDGES} | LITTER),
    "tar.gz": tarred({"./d/net.txt": EDGES} | LITTER),
    "konect": tarred({"n/meta.n": b"x", "n/out.n": EDGES, "n/ent.n": OTHER}, "w:bz2"),
    "nested": zipped({"all.tar.gz": tarred({"net.txt.gz": gzip.compress(EDGES)})}),
    "gephi": zipped({"nodes.csv": OTHER, "edges.csv": EDGES}),
}


@pytest.mark.parametrize("kind", PACKED)
def test_archives_are_told_by_content(pairs, kind):
    assert pairs(PACKED[kind], "misnamed.csv") == ["1>2", "2>3"]


@pytest.mark.parametrize("kind", PACKED)
def test_a_cut_off_archive_is_refused_wherever_it_ends(save, kind):
    for end in range(10, len(PACKED[kind]), 7):
        with pytest.raises(InputError, match="the archive is incomplete"):
            read_network(save(PACKED[kind][:end]))


def test_several_members_need_a_name(pairs):
    archive = zipped({"x/2024.csv": EDGES, "x/2025.csv": OTHER})
    assert pairs(archive, member="2025.csv") == ["7>8"]
    with pytest.raises(InputError, match=r"'x/2024.csv', 'x/2025.csv'.*--member"):
        pairs(archive)
    for content in (archive, EDGES, PACKED["zip"]):
        with pytest.raises(InputError, match="no member or sheet 'other'"):
            pairs(content, member="other")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda data: zipped({"a": data})])
def test_unpacking_stops_at_the_limit(save, monkeypatch, pack):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="200 times its size"):
        read_network(save(pack(EDGES * 100_000)))


def test_a_file_past_the_limit_is_not_read(save, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 4)
    with pytest.raises(InputError, match="larger than the limit"):
        read_network(save(EDGES))


def test_endless_nesting_is_refused(save):
    data = EDGES
    for _ in range(9):
        data = gzip.compress(data)
    with pytest.raises(InputError, match="layers deep"):
        read_network(save(data))


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt: no such file"):
        read_network(tmp_path / "absent.txt")
    with pytest.raises(InputError, match="a folder"):
        read_network(tmp_path)
