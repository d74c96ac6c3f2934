"""Downloads, from a server on loopback. Any other address is refused before it is looked up."""

import gc
import gzip
import hashlib
import importlib.util
import io
import json
import shutil
import socket
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from click.testing import CliRunner

import imcb
from imcb.cli import main
from imcb.study.config.catalogue import KNOWN, PAPERS, PUBLISHED, Published
from imcb.study.datasets import download
from imcb.study.datasets.checking import labelled
from imcb.study.datasets.download import DataUnavailable, obtain
from imcb.study.datasets.named import edges_of

EDGES = "2 1\n3 1\n4 3\n5 2\n"
PAIRS = [tuple(line.split()) for line in EDGES.splitlines()]
BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"
PAGE = b"<!DOCTYPE html><html><body>Please log in</body></html>"


def zipped(matrix):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("toy.mtx", matrix)
        archive.writestr("readme.html", PAGE)
    return buffer.getvalue()


GOOD = zipped(f"{BANNER}5 5 4\n{EDGES}")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.agents.append(self.headers["User-Agent"])
        replies = self.server.replies
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply == "silence":
            self.server.over.wait()
            return
        body = {"cut": GOOD[:100]}.get(reply, b"" if isinstance(reply, int) else reply)
        self.send_response(reply if isinstance(reply, int) else 200)
        self.send_header("Content-Length", str(len(GOOD if reply == "cut" else body)))
        self.send_header("Location", self.path)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    look_up = socket.getaddrinfo

    def loopback_only(host, *arguments, **keywords):
        assert host == "127.0.0.1"
        return look_up(host, *arguments, **keywords)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("IMCB_OFFLINE", "0")
    monkeypatch.setenv("IMCB_DATA_DIR", str(tmp_path / "my data"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    monkeypatch.chdir(tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.agents, server.over = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        for name, source in PUBLISHED.items():
            urls = tuple(f"{server.url}/{Path(url).name}" for url in source.urls)
            for table in (PUBLISHED, KNOWN):
                monkeypatch.setitem(table, name, replace(source, urls=urls))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.over.set()
        server.shutdown()


def toy(server, *replies, archive="toy.zip"):
    server.replies = list(replies)
    checksum = hashlib.sha256(EDGES.encode()).hexdigest()
    return Published("toy", (f"{server.url}/{archive}",), (5, 4), "undirected", "", "", checksum, 1)


def pairs_of(source):
    return list(labelled(edges_of(source)))


def stored():
    return sorted(path.name for path in Path("my data").rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("archive", "body"),
    [
        ("toy.zip", GOOD),
        ("toy.zip", zipped(f"{BANNER[1:]}% 5 5 4\n{EDGES}")),
        ("toy.txt.gz", gzip.compress(b"# From\tTo\r\n2\t1\r\n3\t1\r\n4\t3\r\n5\t2\r\n")),
    ],
    ids=["matrix", "older matrix", "snap"],
)
def test_every_edition_of_an_archive_is_downloaded_once(server, archive, body):
    source = toy(server, body, archive=archive)
    for _ in range(2):
        assert pairs_of(source) == PAIRS
    assert stored() == [archive]
    assert [agent.partition("/")[0] for agent in server.agents] == ["imcb"]


@pytest.mark.parametrize("name", PAPERS)
def test_the_real_datasets_pass_their_checksums(server, data_dir, name):
    body = {
        "ca-netscience": lambda: (data_dir / "ca-netscience.zip").read_bytes(),
        "soc-wiki-Vote": lambda: zipped((data_dir / "soc-wiki-Vote.mtx").read_bytes()),
        "ca-GrQc": lambda: gzip.compress((data_dir / "ca-GrQc.txt").read_bytes()),
    }
    server.replies = [body[name]()]
    edges = edges_of(PUBLISHED[name])
    assert len(edges.labels) == {1: 379, 2: 889, 3: 5242}[PUBLISHED[name].number]

    # The second source, as plain text, is found again under its own name.
    shutil.rmtree("my data")
    server.replies = [404, "".join(f"{u} {v}\n" for u, v in labelled(edges)).encode(), 404]
    assert [edges_of(PUBLISHED[name]).labels for _ in range(2)] == [edges.labels] * 2


@pytest.mark.parametrize(
    ("reply", "reason", "requests"),
    [
        (404, "HTTP status 404", 1),
        (503, "HTTP status 503", 3),
        (407, "refused by the proxy", 1),
        (302, "redirected in a loop", 31),
        (PAGE, "cannot be read", 1),
        ("cut", "broke off", 3),
        ("silence", "timed out", 3),
        (GOOD[:100], "cannot be read", 1),
        (zipped(f"{BANNER}5 5 4\n{EDGES.replace('4 3', '4 1')}"), "checksum differs", 1),
        (bytes(200_000), "far larger", 1),
    ],
    ids=["404", "503", "407", "loop", "page", "cut", "silence", "short", "changed", "huge"],
)
def test_a_failed_download_says_why_and_leaves_nothing(
    server, monkeypatch, reply, reason, requests
):
    monkeypatch.setattr(download, "MOST_BYTES", 100_000)
    if reply == "silence":
        monkeypatch.setattr(download, "TIMEOUT", (3, 0.5))
    with pytest.raises(DataUnavailable, match=reason) as caught:
        obtain([toy(server, reply)])
    assert f"in {Path('my data').absolute()}\n" in str(caught.value)
    assert f"toy.zip  from {server.url}/toy.zip" in str(caught.value)
    assert ".partial" not in str(caught.value)
    assert (stored(), len(server.agents)) == ([], requests)


def test_a_passing_fault_is_retried(server):
    assert pairs_of(toy(server, 503, "cut", GOOD)) == PAIRS


def test_a_refused_download_leaves_no_connection_open(server, recwarn):
    gc.collect()
    recwarn.clear()
    with pytest.raises(DataUnavailable):
        obtain([toy(server, 404)])
    gc.collect()
    assert [warning for warning in recwarn if warning.category is ResourceWarning] == []


def test_a_time_out_while_connecting_is_retried(server, monkeypatch):
    connect, faults = socket.socket.connect, [TimeoutError()] * 2

    def slow_to_answer(self, address):
        if faults:
            raise faults.pop()
        connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", slow_to_answer)
    assert pairs_of(toy(server, GOOD)) == PAIRS


@pytest.mark.parametrize("first", [404, 503, PAGE])
def test_a_second_source_is_tried_at_once_and_held_to_the_same_checksum(server, monkeypatch, first):
    def source(*replies):
        return replace(
            toy(server, *replies), urls=(f"{server.url}/toy.zip", f"{server.url}/toy.txt")
        )

    with pytest.raises(DataUnavailable, match=r"of toy\.zip .*, and that of toy\.txt holds other"):
        obtain([source(first, b"1 2\n", 404)])
    monkeypatch.setattr(download, "sleep", pytest.fail)
    assert pairs_of(source(first, EDGES.encode())) == PAIRS
    assert stored() == ["toy.txt"]


def test_an_unreachable_host_is_not_retried(server, monkeypatch):
    monkeypatch.setattr(download, "sleep", pytest.fail)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        source = replace(toy(server), urls=(f"http://127.0.0.1:{deaf.getsockname()[1]}/toy.zip",))
        with pytest.raises(DataUnavailable, match="no connection"):
            obtain([source])


@pytest.mark.parametrize("place", ["toy.zip", "TOY (1).zip", "toy/toy.mtx", "toy.txt"])
def test_the_data_folder_comes_first_and_a_wrong_copy_is_passed_over(server, place):
    path = Path("my data", place)
    path.parent.mkdir(parents=True)
    Path("my data/toy.edges").write_text("1 2\n")
    path.write_bytes(
        {".zip": GOOD, ".mtx": f"{BANNER}5 5 4\n{EDGES}".encode()}.get(path.suffix, EDGES.encode())
    )
    assert pairs_of(toy(server, 404)) == PAIRS
    assert server.agents == []


def test_offline_nothing_is_requested_and_a_wrong_copy_is_named(server, monkeypatch):
    monkeypatch.setenv("IMCB_OFFLINE", "1")
    Path("my data").mkdir()
    Path("my data/toy.txt").write_text("1 2\n2 3\n")
    with pytest.raises(DataUnavailable, match=r"(?s)IMCB_OFFLINE.*toy\.txt holds other edges"):
        obtain([toy(server, GOOD)])
    assert server.agents == []


def test_a_socks_proxy_without_its_library_is_named(server, monkeypatch):
    if importlib.util.find_spec("socks"):
        pytest.skip("PySocks is installed")
    monkeypatch.delenv("no_proxy")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("http_proxy", server.url.replace("http", "socks5"))
    with pytest.raises(DataUnavailable, match="SOCKS proxy, which needs `pip install pysocks`"):
        obtain([toy(server, GOOD)])


def test_one_download_serves_all_folders_and_replaces_no_file(server, monkeypatch, tmp_path):
    Path("my data").mkdir()
    Path("my data/toy.zip").write_text("mine")
    assert pairs_of(toy(server, GOOD)) == PAIRS and Path("my data/toy.zip").read_text() == "mine"
    monkeypatch.delenv("IMCB_DATA_DIR")
    for folder in ("first", "second"):
        (tmp_path / folder).mkdir()
        monkeypatch.chdir(tmp_path / folder)
        assert obtain([toy(server, GOOD)]) == [tmp_path / "cache/imcb/toy.zip"]
    assert len(server.agents) == 2


def test_a_network_without_a_checksum_is_held_to_its_published_counts(server):
    source = replace(toy(server, b"1 2\n2 3\n", EDGES.encode(), archive="toy.txt"), checksum="")
    with pytest.raises(DataUnavailable, match="has 3 nodes and 2 edges, not 5 and 4"):
        obtain([source])
    assert pairs_of(source) == PAIRS


def test_chens_archive_is_downloaded_once_for_both_of_its_networks(server, data_dir):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.write(data_dir / "hep.txt", "hep.txt")
        archive.writestr("phy.txt", gzip.decompress((data_dir / "phy.txt.gz").read_bytes()))
    server.replies = [buffer.getvalue()]
    for name in ("nethept", "netphy"):
        network = imcb.load_dataset(name)
        assert (network.nodes, network.arcs // 2) == PUBLISHED[name].size
    assert len(server.agents) == 1


@pytest.mark.parametrize(
    ("name", "nodes", "arcs"),
    [
        ("wiki-Vote", 7115, 103_689),
        ("ego-Facebook", 4039, 2 * 88_234),
        ("email-Eu-core", 1005, 25_571 - 642),
        ("email-Enron", 36_692, 2 * 183_831),
        ("netphy", 37_154, 2 * 174_161),
    ],
)
def test_a_command_takes_a_datasets_name(server, data_dir, monkeypatch, name, nodes, arcs):
    monkeypatch.setenv("IMCB_DATA_DIR", str(data_dir))
    found = json.loads(CliRunner().invoke(main, ["inspect", name, "--json"]).stdout)
    assert (found["nodes"], found["arcs"], server.agents) == (nodes, arcs, [])
    assert not found["questions"] and len(found.get("communities") or ()) == 42 * ("core" in name)


def test_a_file_comes_before_a_name_and_the_list_has_every_name():
    Path("nethept").write_text("a b\n")
    assert (
        json.loads(CliRunner().invoke(main, ["inspect", "nethept", "--json"]).stdout)["nodes"] == 2
    )
    lines = CliRunner().invoke(main, ["datasets"]).stdout.splitlines()
    assert [line.split()[0] for line in lines[1:]] == list(KNOWN)
