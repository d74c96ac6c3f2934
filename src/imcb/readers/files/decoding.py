"""Turn a file's bytes into UTF-8, and turn away what is not text."""

import codecs
import re

import webencodings

from imcb.errors import InputError
from imcb.support.messages import shown

_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    codecs.BOM_UTF32_LE: "UTF-32 text; save it as UTF-8",
    b"%PDF-": "a PDF document, not a table",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it first",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
}
_WEB_PAGE = re.compile(rb"(?is)\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*){0,3}<(!doctype html|html|head)\b")


def decode(data: bytes, encoding: str | None, wanted: str) -> bytes:
    """Return valid UTF-8 with no byte-order mark and no NUL. `wanted` names the kind of file."""
    for magic, problem in _BINARY.items():
        if data.startswith(magic):
            raise InputError(problem)
    if encoding or not data.isascii():
        text = text_in(data, encoding)
        # Text that came as UTF-8 needs no copy.
        is_utf8 = not (encoding or data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)))
        data = data.removeprefix(codecs.BOM_UTF8) if is_utf8 else text.encode()
    if _WEB_PAGE.match(data[:4096]):
        raise InputError(f"a web page, not {wanted}; the download probably failed")
    if b"\0" in data:
        # Fixed-width exports pad their cells with NUL. A long run is a hole in a damaged file.
        data = re.sub(rb'(?<=[^\0\r\n])\0{1,255}(?=[,;|"\t\r\n ]|\Z)', b"", data)
        if (at := data.find(b"\0")) >= 0:
            raise InputError(
                f"line {line_at(data, at)} holds binary data, not text; if the file is UTF-16, "
                "give --encoding utf-16-le"
            )
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def line_at(data: bytes, offset: int) -> int:
    if data.find(b"\r", 0, offset) < 0:
        return 1 + data.count(b"\n", 0, offset)
    ends = data.count(b"\n", 0, offset) + data.count(b"\r", 0, offset)
    return 1 + ends - data.count(b"\r\n", 0, offset)


def text_in(data: bytes, encoding: str | None) -> str:
    """Decode by the byte-order mark, or else by the `encoding`, which is UTF-8 unless given."""
    try:
        codec = codecs.lookup(encoding or "utf-8")
        "".encode(codec.name)  # This refuses codecs such as hex, which give no text.
        return webencodings.decode(data, webencodings.Encoding(codec.name, codec), "strict")[0]
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, "replace").encode()
        name = encoding if error.encoding == "charmap" else error.encoding.upper()
        raise InputError(
            f"line {line_at(before, len(before))} is not {name} text; save the file as UTF-8, or "
            "name its encoding. Excel in Western Europe and the Americas needs --encoding cp1252, "
            "and other regions have cp1250, cp1251, gbk or shift_jis"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"cannot be read with encoding {shown(str(encoding))}") from None
