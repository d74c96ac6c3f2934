import pytest

from imcb.errors import InputError
from imcb.readers.networks import read_edges

TEXT = "from,to\r\nZoë,Łódź\r\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode(pairs, encoding):
    assert pairs(TEXT.encode(encoding)) == ["Zoë>Łódź"]


def test_windows_text_is_read_with_a_note(save):
    edges = read_edges(save("a,b\nb,“Größe”\n".encode("cp1252")))
    assert edges.labels == ["a", "b", "“Größe”"]
    assert "Windows-1252: line 2 has '“Größe”'" in edges.notes[0]


def test_a_stray_byte_leaves_the_rest_as_utf8(pairs):
    assert pairs("Zoë,Łódź\n".encode() + "Zoë,b\n".encode("cp1252")) == ["Zoë>Łódź", "Zoë>b"]


@pytest.mark.parametrize(("label", "encoding"), [("Москва", "cp1251"), ("北京市", "gbk")])
def test_other_scripts_need_their_encoding_named(pairs, label, encoding):
    data = f"from,to\na,{label}\n".encode(encoding)
    assert pairs(data, encoding=encoding) == [f"a>{label}"]
    with pytest.raises(InputError, match=r"line 2 is not UTF-8.*--encoding"):
        pairs(data)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"\n<!doctype HTML><p>Sign in", None, "a web page, not a network"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "binary data"),
        (b"1 2\n2 3\n" + bytes(512), None, "line 3 holds binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", None, "save it as xlsx or CSV"),
        (TEXT.encode("utf-16")[:-1], None, "line 2 is not valid utf-16"),
        (b"a b\n", "klingon", "encoding 'klingon'"),
        (b"a b\n", "hex", "encoding 'hex'"),
    ],
)
def test_what_is_not_text(pairs, data, encoding, message):
    with pytest.raises(InputError, match=message):
        pairs(data, encoding=encoding)
