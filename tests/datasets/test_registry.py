"""Downloads, against a server on loopback."""

import hashlib
import os
import ssl
import stat
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from mogp.common.errors import InputError
from mogp.datasets import downloads, registry

CONTENT = b"time,value\n1,2\n"


class Handler(SimpleHTTPRequestHandler):
    """Goes through the server's `faults`, one for each request, before it serves the files."""

    def do_GET(self):
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault is None:
            super().do_GET()
        elif fault != "hang up":
            self.send_response(200 if fault == "cut" else fault)
            self.send_header("Content-Length", str(len(CONTENT)))
            if fault == 429:
                self.send_header("Retry-After", "7")
            self.end_headers()
            self.wfile.write(CONTENT[:5] if fault == "cut" else CONTENT)


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    found = []
    monkeypatch.setattr(downloads, "sleep", found.append)
    return found


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves `tmp_path / "served"` as the only source, with an empty cache and no MOGP_DATA."""
    served = tmp_path / "served"
    served.mkdir()
    (served / "a.csv").write_bytes(CONTENT)
    handler = partial(Handler, directory=served)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.faults = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        source = registry.Source(address, "demo", {"a.csv": hashlib.sha256(CONTENT).hexdigest()})
        monkeypatch.setattr(registry, "sources", lambda: {"demo": source})
        monkeypatch.setattr(registry, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.delenv("MOGP_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


def cached_files(tmp_path):
    return [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_file_is_downloaded_once(server, tmp_path):
    assert registry.status() == {"jura": True, "demo": False}
    assert cached_files(tmp_path) == []
    (path,) = registry.fetch("demo")
    assert path.read_bytes() == CONTENT
    (tmp_path / "served" / "a.csv").unlink()
    assert registry.fetch("demo") == [path]
    assert registry.status()["demo"]


@pytest.mark.parametrize("folder", ["mine", "mine/demo"])
def test_mogp_data_comes_before_the_cache(server, tmp_path, monkeypatch, folder):
    registry.fetch("demo")
    own = tmp_path / folder / "a.csv"
    own.parent.mkdir(parents=True)
    own.write_bytes(CONTENT)
    monkeypatch.setenv("MOGP_DATA", str(tmp_path / "mine"))
    assert registry.fetch("demo") == [own]


def test_a_damaged_copy_in_mogp_data_is_named_and_left_alone(server, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_bytes(b"edited")
    monkeypatch.setenv("MOGP_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"a\.csv .* wrong checksum"):
        registry.fetch("demo")
    assert (tmp_path / "a.csv").read_bytes() == b"edited"


def test_a_broken_download_does_not_stay(server, tmp_path):
    (tmp_path / "served" / "a.csv").write_bytes(CONTENT[:5])
    with pytest.raises(InputError, match="wrong checksum"):
        registry.fetch("demo")
    assert cached_files(tmp_path) == []


def test_a_damaged_cache_is_repaired(server):
    (path,) = registry.fetch("demo")
    path.write_bytes(b"damaged")
    assert not registry.status()["demo"]
    assert registry.fetch("demo")[0].read_bytes() == CONTENT


def test_a_missing_file_gives_the_servers_answer(server, tmp_path, waits):
    (tmp_path / "served" / "a.csv").unlink()
    with pytest.raises(InputError, match="404"):
        registry.fetch("demo")
    assert waits == []


def test_a_busy_server_and_a_cut_connection_are_tried_again(server, waits):
    server.faults = [503, "cut", 429, "hang up"]
    assert registry.fetch("demo")[0].read_bytes() == CONTENT
    assert waits == [1, 2, 7, 8]


@pytest.mark.parametrize(("fault", "cause"), [(503, "answered 503"), ("cut", "was cut")])
def test_the_tries_come_to_an_end(server, tmp_path, fault, cause):
    server.faults = [fault] * 6
    with pytest.raises(InputError, match=cause):
        registry.fetch("demo")
    assert (server.faults, cached_files(tmp_path)) == ([fault], [])


def test_a_bad_certificate_is_named(server, certificate, monkeypatch, waits):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*certificate("stranger"))
    server.socket = context.wrap_socket(server.socket, server_side=True)
    source = registry.sources()["demo"]
    source = replace(source, address=source.address.replace("http:", "https:"))
    monkeypatch.setattr(registry, "sources", lambda: {"demo": source})
    with pytest.raises(InputError, match=r"certificate is not trusted \(self.signed"):
        registry.fetch("demo")
    assert waits == []


@pytest.mark.skipif(os.name != "posix", reason="needs a umask")
def test_a_cached_file_follows_the_umask(server):
    before = os.umask(0o027)
    try:
        (path,) = registry.fetch("demo")
    finally:
        os.umask(before)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_without_a_connection_the_error_says_what_to_put_where(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError) as error:
        registry.fetch("demo")
    message = str(error.value)
    assert f"http://127.0.0.1:{server.server_port}/a.csv" in message
    assert str(tmp_path / "cache" / "demo") in message
    assert "MOGP_DATA" in message
    assert len(message.splitlines()) == 2


def test_an_unknown_source_lists_the_known_ones():
    with pytest.raises(
        InputError, match=r"aqi36, aqi36_places, climate, eeg, .*, textures, wells, wind"
    ):
        registry.fetch("weather")
