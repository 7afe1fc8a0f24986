"""HTTPS through the workstation's own certificates and proxy. Both servers are on loopback."""

import select
import shutil
import socket
import ssl
import subprocess
import sys
import threading

import pytest

from glidecast.exchange.downloads.settings import DownloadError
from glidecast.exchange.downloads.transfer import Fetcher
from glidecast.runtime.work import Monitor
from tests.support.server import Handler, Server

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("openssl"), reason="It needs openssl, and a store that a variable names"
)


@pytest.fixture
def secure(tmp_path):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test -keyout key -out own"
    command = ["openssl", *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    context, server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Server()
    context.load_cert_chain(tmp_path / "own", tmp_path / "key")
    server.socket, server.answers["/a"] = context.wrap_socket(server.socket, server_side=True), b"content"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.stop()


def fetch(server):
    return Fetcher(server.settings(), Monitor()).fetch(server.url.replace("http", "https") + "/a", 100, "")


def test_the_workstations_certificates_decide(secure, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with pytest.raises(DownloadError, match=r"certificate is not trusted.*own store"):
        fetch(secure)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "own"))
    assert fetch(secure) == b"content"


def test_the_workstations_proxy_is_used(secure, server, tmp_path, monkeypatch):
    class Tunnel(Handler):
        def do_CONNECT(self):
            server.requests.append(self.path)
            self.send_response(200)
            self.end_headers()
            with socket.create_connection(secure.server_address) as far:
                other = {far: self.connection, self.connection: far}
                while (ready := select.select(list(other), [], [], 5)[0]) and (block := ready[0].recv(65536)):
                    other[ready[0]].sendall(block)

    server.RequestHandlerClass = Tunnel
    for name, value in (("SSL_CERT_FILE", tmp_path / "own"), ("https_proxy", server.url), ("no_proxy", "")):
        monkeypatch.setenv(name, str(value))
    assert fetch(secure) == b"content"
    assert server.requests == [f"127.0.0.1:{secure.server_port}"]
