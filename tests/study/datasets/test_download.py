"""Downloads, from a server on loopback. Any other address is refused before it is looked up."""

import gzip
import hashlib
import io
import shutil
import socket
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from imcb.study.datasets.sources import PUBLISHED, Published, labelled
from imcb.study.running import launch

from imcb.study.datasets import download
from imcb.study.datasets.download import DataUnavailable, obtain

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
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    monkeypatch.chdir(tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.agents, server.over = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        for name, source in PUBLISHED.items():
            url, *mirrors = (f"{server.url}/{Path(url).name}" for url in source.urls)
            monkeypatch.setitem(PUBLISHED, name, replace(source, url=url, mirrors=tuple(mirrors)))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.over.set()
        server.shutdown()


def toy(server, *replies, archive="toy.zip"):
    server.replies = list(replies)
    checksum = hashlib.sha256(EDGES.encode()).hexdigest()
    return Published("toy", 1, f"{server.url}/{archive}", checksum, "")


def stored():
    return sorted(path.name for path in Path("resources").rglob("*") if path.is_file())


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
        assert list(labelled(*obtain([source]))) == PAIRS
    assert stored() == [archive]
    assert [agent.partition("/")[0] for agent in server.agents] == ["imcb"]


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_real_datasets_pass_their_checksums(server, data_dir, name):
    body = {
        "ca-netscience": lambda: (data_dir / "ca-netscience.zip").read_bytes(),
        "soc-wiki-Vote": lambda: zipped((data_dir / "soc-wiki-Vote.mtx").read_bytes()),
        "ca-GrQc": lambda: gzip.compress((data_dir / "ca-GrQc.txt").read_bytes()),
    }
    server.replies = [body[name]()]
    (edges,) = obtain([PUBLISHED[name]])
    assert len(edges.labels) == {1: 379, 2: 889, 3: 5242}[PUBLISHED[name].number]

    # The second source, as plain text, is found again under its own name.
    shutil.rmtree("resources")
    server.replies = [404, "".join(f"{u} {v}\n" for u, v in labelled(edges)).encode(), 404]
    assert [obtain([PUBLISHED[name]])[0].labels for _ in range(2)] == [edges.labels] * 2


@pytest.mark.parametrize(
    ("reply", "reason", "requests"),
    [
        (404, "HTTP status 404", 1),
        (503, "HTTP status 503", 3),
        (PAGE, "cannot be read", 1),
        ("cut", "broke off", 3),
        ("silence", "timed out", 3),
        (GOOD[:100], "cannot be read", 1),
        (zipped(f"{BANNER}5 5 4\n{EDGES.replace('4 3', '4 1')}"), "checksum differs", 1),
        (bytes(200_000), "far larger", 1),
    ],
    ids=["404", "503", "page", "cut", "silence", "short", "changed", "huge"],
)
def test_a_failed_download_says_why_and_leaves_nothing(
    server, monkeypatch, reply, reason, requests
):
    monkeypatch.setattr(download, "MAX_BYTES", 100_000)
    if reply == "silence":
        monkeypatch.setattr(download, "TIMEOUT", (3, 0.5))
    with pytest.raises(DataUnavailable, match=reason) as caught:
        obtain([toy(server, reply)])
    assert f"in {Path('my data').absolute()}\n" in str(caught.value)
    assert f"toy.zip  from {server.url}/toy.zip" in str(caught.value)
    assert ".partial" not in str(caught.value)
    assert (stored(), len(server.agents)) == ([], requests)


def test_a_passing_fault_is_retried(server):
    assert list(labelled(*obtain([toy(server, 503, "cut", GOOD)]))) == PAIRS


def test_a_time_out_while_connecting_is_retried(server, monkeypatch):
    connect, faults = socket.socket.connect, [TimeoutError()] * 2

    def slow_to_answer(self, address):
        if faults:
            raise faults.pop()
        connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", slow_to_answer)
    assert list(labelled(*obtain([toy(server, GOOD)]))) == PAIRS


@pytest.mark.parametrize("first", [404, 503, PAGE])
def test_a_second_source_is_tried_at_once_and_held_to_the_same_checksum(server, monkeypatch, first):
    def source(*replies):
        return replace(toy(server, *replies), mirrors=(f"{server.url}/toy.txt",))

    with pytest.raises(DataUnavailable, match=r"of toy\.zip .*, and that of toy\.txt holds other"):
        obtain([source(first, b"1 2\n", 404)])
    monkeypatch.setattr(download, "sleep", pytest.fail)
    assert list(labelled(*obtain([source(first, EDGES.encode())]))) == PAIRS
    assert stored() == ["toy.txt"]


def test_an_unreachable_host_is_not_retried(server, monkeypatch):
    monkeypatch.setattr(download, "sleep", pytest.fail)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        source = replace(toy(server), url=f"http://127.0.0.1:{deaf.getsockname()[1]}/toy.zip")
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
    assert list(labelled(*obtain([toy(server, 404)]))) == PAIRS
    assert server.agents == []


def test_offline_nothing_is_requested_and_a_wrong_copy_is_named(server, monkeypatch):
    monkeypatch.setenv("IMCB_OFFLINE", "1")
    Path("my data").mkdir()
    Path("my data/toy.txt").write_text("1 2\n2 3\n")
    with pytest.raises(DataUnavailable, match=r"(?s)IMCB_OFFLINE.*toy\.txt holds other edges"):
        obtain([toy(server, GOOD)])
    assert server.agents == []


def test_reproduce_falls_back_after_one_failed_download(server, monkeypatch, capsys):
    server.replies, studies = [404], []
    monkeypatch.setattr(
        "snakemake.workflow.JobScheduler.schedule", lambda self: studies.append(self) or True
    )
    assert launch.reproduce([]) == 0
    assert [study.workflow.config["name"] for study in studies] == ["builtin"]
    printed = capsys.readouterr()
    assert all(url in printed.err for source in PUBLISHED.values() for url in source.urls)
    assert len(server.agents) == 2


@pytest.mark.parametrize("asking", [["--config", "name=paper"], ["--no-fallback"]])
def test_a_study_that_was_asked_for_does_not_fall_back(server, capsys, asking):
    server.replies = [404]
    assert launch.reproduce(asking) == 2
    assert capsys.readouterr().err.count("ca-GrQc.txt.gz") == 2
    assert not Path("results").exists()
    assert not any(Path(".snakemake").glob("locks/*"))


@pytest.mark.parametrize("question", ["--dry-run", "--list-params-changes"])
def test_a_question_downloads_nothing_and_names_no_report(server, capsys, question):
    assert launch.reproduce([question]) == 0
    assert server.agents == []
    assert "The report" not in capsys.readouterr().out
