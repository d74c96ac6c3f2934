"""Get a file's bytes out of whatever it is packed in. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from imcb.errors import InputError
from imcb.readers.files import limits
from imcb.readers.files.origins import naming, refusing
from imcb.support.files import PathLike
from imcb.support.messages import listed, shown
from imcb.support.progress import progress

_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGED = "the archive is incomplete or damaged; download or pack it again"
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_PROSE = re.compile(
    r"(^|/)(readme|licen[cs]e|citation|meta\.)[^/]*$|\.(html?|md|pdf|png|jpg)$", re.I
)


class Document(NamedTuple):
    origin: str  # how messages name it
    data: bytes
    suffix: str = ""
    is_workbook: bool = False


@dataclass
class Chooser:
    """Picks one file of an archive or one sheet of a workbook."""

    likely: Sequence[str]  # patterns that the wanted name tends to match, the surest first
    member: str | None
    notes: list[str]
    takes_member: bool = False  # only a network can be picked with --member
    used: bool = False

    def named(self, names: Sequence[str]) -> str | None:
        """Return the name that the user asked for, if it is among `names`."""
        if self.member is None or self.used:
            return None
        wanted = self.member.casefold()
        found = [n for n in names if n == self.member] or [
            n for n in names if wanted in (n.casefold(), PurePosixPath(n).name.casefold())
        ]
        self.used = len(found) == 1
        return found[0] if self.used else None

    def guess(self, names: Sequence[str]) -> str | None:
        for pattern in self.likely:
            found = [n for n in names if re.search(pattern, PurePosixPath(n).name, re.IGNORECASE)]
            if len(found) == 1:
                return found[0]
        return None

    def check_used(self, names: Sequence[str]) -> None:
        if self.member is not None and not self.used:
            held = listed(names, 10)
            raise InputError(f"has no member or sheet {shown(self.member)}; it holds {held}")


def unpack(path: PathLike, chooser: Chooser) -> Document:
    """Return the data file inside. Packings are told by their first bytes, as names mislead."""
    origin = name = os.fspath(path)
    with naming(origin):
        data = _read(origin)
    packed = len(data)
    for _ in range(limits.NESTED_ARCHIVES + 1):
        with naming(origin), refusing(_DAMAGED):
            if opener := next((o for magic, o in _STREAMS.items() if re.match(magic, data)), None):
                data = _inflate(opener, data, packed)
                name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
                continue
            if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                found = _from_zip(data, packed, chooser)
                if found is None:
                    return Document(origin, data, is_workbook=True)
            elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
                found = _from_tar(data, packed, chooser)
            else:
                return Document(origin, data, PurePosixPath(name).suffix.lower())
        name, data = found
        origin = f"{origin} ({shown(name)[1:-1]})"
    raise InputError(f"{origin}: packed more than {limits.NESTED_ARCHIVES} layers deep")


def _read(path: str) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_unpacked(size, size)
            # A pipe has no size to check beforehand.
            return file.read() if size else _drain(file, limits.UNPACKED_BYTES)
    except OSError as error:
        usual = {FileNotFoundError: "no such file", IsADirectoryError: "a folder, not a file"}
        raise InputError(usual.get(type(error), error.strerror or str(error))) from None


def _inflate(opener: Callable[[io.BytesIO], Any], data: bytes, packed: int) -> bytes:
    """Judge the ratio by the part read so far, so that a bomb is stopped at its start."""
    source = io.BytesIO(data)
    return _drain(opener(source), packed, lambda: source.tell() / len(data))


def _drain(stream: Any, packed: int, share_read: Callable[[], float] = lambda: 1) -> bytes:
    unpacked = io.BytesIO()
    with stream, progress("Unpacking", None, "bytes") as advance:
        while piece := stream.read(2**22):
            limits.check_unpacked(unpacked.tell() + len(piece), int(packed * share_read()))
            advance(unpacked.write(piece))
    return unpacked.getvalue()


def _from_zip(data: bytes, packed: int, chooser: Chooser) -> tuple[str, bytes] | None:
    """Return the chosen member, or None if the archive is itself a workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {info.filename: info.file_size for info in archive.infolist()}
        if "xl/workbook.xml" in sizes:
            limits.check_unpacked(sum(sizes.values()), packed)
            return None
        if {"[Content_Types].xml", "META-INF/manifest.xml", "Index/Document.iwa"} & set(sizes):
            raise InputError("an office document, but not xlsx; save it as xlsx or CSV")
        name = _choose([name for name in sizes if not name.endswith("/")], chooser)
        limits.check_unpacked(sizes[name], packed)
        try:
            return name, _drain(archive.open(name), packed)
        except RuntimeError:
            raise InputError("needs a password or an unusual unpacker; unpack it first") from None


def _from_tar(data: bytes, packed: int, chooser: Chooser) -> tuple[str, bytes]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        members = {}
        for count, info in enumerate(archive):
            if count == limits.ARCHIVE_MEMBERS:
                raise InputError(f"holds more than the limit of {count:,} files")
            if info.isfile():
                members[info.name] = info
        name = _choose(list(members), chooser)
        limits.check_unpacked(members[name].size, packed)
        return name, _drain(archive.extractfile(members[name]), packed)


def _choose(names: list[str], chooser: Chooser) -> str:
    names = [name for name in names if not _LITTER.search(name)]
    if name := chooser.named(names):
        return name
    names = [name for name in names if not _PROSE.search(name)]
    if not names:
        raise InputError("the archive holds no data file")
    if len(names) == 1:
        return names[0]
    chooser.check_used(names)
    if name := chooser.guess(names):
        chooser.notes.append(f"read {shown(name)} of the archive's {len(names)} files")
        return name
    raise InputError(
        f"the archive holds {listed(names, 10)}; unpack the right one, or name a network's with "
        "--member"
    )
