"""Turn a file's bytes into UTF-8, and turn away what is not text."""

import codecs
import re

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.support.messages import shown

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    b"%PDF-": "a PDF document, not a table",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it first",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
}
_WEB_PAGE = re.compile(rb"(?is)\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*){0,3}<(!doctype html|html|head)\b")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or 0xDC00 + byte
    for byte in range(128, 256)
}


def decode(data: bytes, encoding: str | None, notes: list[str], wanted: str) -> bytes:
    """Return valid UTF-8 with no byte-order mark and no NUL. `wanted` names the kind of file."""
    for magic, problem in _BINARY.items():
        if data.startswith(magic):
            raise InputError(f"{problem}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[len(codecs.BOM_UTF8) :], None
    if name := marked or encoding or _unmarked_utf16(data, notes):
        data = _transcode(data, name)
    elif not is_utf8(data):
        declared = _XML_ENCODING.match(data)
        if declared and not declared[1].lower().startswith(b"utf"):
            data = _transcode(data, declared[1].decode())
        else:
            data = _from_code_page(data, notes)
    if _WEB_PAGE.match(data[:4096]):
        raise InputError(f"a web page, not {wanted}; the download probably failed")
    if b"\0" in data:
        # Fixed-width exports pad their cells with NUL. A long run is a hole in a damaged file.
        data = re.sub(rb'(?<=[^\0\r\n])\0{1,255}(?=[,;|"\t\r\n ]|\Z)', b"", data)
        if (at := data.find(b"\0")) >= 0:
            raise InputError(f"line {line_at(data, at)} holds binary data, not text")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def line_at(data: bytes, offset: int) -> int:
    ends = data.count(b"\n", 0, offset) + data.count(b"\r", 0, offset)
    return 1 + ends - data.count(b"\r\n", 0, offset)


def is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 2**22):
            decoder.decode(data[start : start + 2**22])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(data: bytes, notes: list[str]) -> str | None:
    """UTF-16 without a mark has a NUL in many of the bytes on one side, and hardly on the other."""
    even, odd = data[0:4096:2], data[1:4096:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        least = max(thresholds.UTF16_NULS * len(high), thresholds.UTF16_LOPSIDED * low.count(0))
        if high.count(0) > max(least, 2):
            notes.append(f"read as {name.upper()} (--encoding changes that)")
            return name
    return None


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"line {line} is not valid {encoding} text") from None
    except (LookupError, ValueError):
        raise InputError(f"cannot be read with encoding {shown(encoding)}") from None


def _from_code_page(data: bytes, notes: list[str]) -> bytes:
    """Read as Windows-1252, unless the bytes look like another script."""
    if re.search(rb"[\x01-\x08\x0e-\x19]|\0\0[^\0,;\r\n]", data[:4096]):
        raise InputError("binary data, not text")
    text = data.decode("utf-8", "surrogateescape")
    stray = _STRAY_BYTE.search(text)
    assert stray is not None
    at = len(text[: stray.start()].encode())
    # In a file pasted together from two sources, the valid UTF-8 stays as it is.
    text = text.translate(_WINDOWS_1252)
    foreign = re.search(rb"[\x80-\xff]{%d}" % thresholds.FOREIGN_BYTES, data) and re.search(
        "[\udc80-\udcff]{3}|[\udc80-\udcff][^\0-\x7f]{2}", data.decode("utf-8", "surrogateescape")
    )
    if foreign or _STRAY_BYTE.search(text):
        raise InputError(
            f"line {line_at(data, at)} is not UTF-8; save the file as UTF-8, or name "
            "its encoding with --encoding (such as cp1251, gbk, shift_jis or mac_roman)"
        )
    before = re.split(r"[,;\t\r\n]", text[max(0, stray.start() - 20) : stray.start()])[-1]
    after = re.split(r"[,;\t\r\n]", text[stray.start() : stray.start() + 20])[0]
    notes.append(
        f"not UTF-8, so read as Windows-1252: line {line_at(data, at)} has "
        f"{shown(before + after)} (--encoding changes that)"
    )
    return text.encode()
