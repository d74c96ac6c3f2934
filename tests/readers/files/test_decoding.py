import pytest

from imcb import read_network
from imcb.errors import InputError

TEXT = "from,to\r\nZoë,Łódź\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode(pairs, encoding):
    assert pairs(TEXT.encode(encoding)) == ["Zoë>Łódź"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_comes_before_a_named_encoding(pairs, encoding):
    assert pairs(TEXT.encode(encoding), encoding="cp1251") == ["Zoë>Łódź"]


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("“Größe”", "cp1252"), ("Łódź", "cp1250"), ("Zoë", "mac_roman"), ("北京市", "gbk")],
)
def test_old_code_pages_need_their_encoding_named(pairs, label, encoding):
    data = f"from,to\na,{label}\n".encode(encoding)
    assert pairs(data, encoding=encoding) == [f"a>{label}"]
    with pytest.raises(InputError, match=r"line 2 is not UTF-8.*--encoding"):
        pairs(data)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"\n<!doctype HTML><p>Sign in", None, "a web page, not a network"),
        ("a b\nb c\n".encode("utf-16-le"), None, "--encoding utf-16-le"),
        (TEXT.encode("utf-32"), None, "UTF-32 text; save it as UTF-8"),
        (b"1 2\n2 3\n" + bytes(512), None, "line 3 holds binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", None, "save it as xlsx or CSV"),
        (TEXT.encode("utf-16")[:-5], None, "line 2 is not UTF-16"),
        (b"a b\n", "klingon", "encoding 'klingon'"),
        (b"a b\n", "hex", "encoding 'hex'"),
    ],
)
def test_what_is_not_text(pairs, data, encoding, message):
    with pytest.raises(InputError, match=message):
        pairs(data, encoding=encoding)


def test_a_node_table_in_another_encoding_makes_no_second_person(save):
    ties = save("from,to\nZoë,Al\nAl,Bo\n".encode("cp1252"), "ties.csv")
    with pytest.raises(InputError, match="'ZoÃ«' where the network has 'Zoë'"):
        read_network(ties, encoding="cp1252", nodes=save("id,age\nZoë,1\nAl,2\nBo,3\n"))
