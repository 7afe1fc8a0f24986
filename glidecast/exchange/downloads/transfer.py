"""One file over HTTP, with time-outs, retries, a size limit and prompt cancellation."""

from __future__ import annotations

import http.client
import queue
import socket
import ssl
import sys
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from glidecast.exchange.downloads.settings import DownloadError, DownloadSettings
from glidecast.runtime.version import VERSION
from glidecast.runtime.work import Monitor

_CHUNK_BYTES = 256 * 1024
_POLL_S = 0.05
_CHECK_ADDRESS = "Check the address in the download settings, or try again later"
_CHECK_NETWORK = "Check the network connection and any proxy, then try again"


class NotOnServerError(DownloadError):
    """The server says that it has no such file."""


class PassingError(DownloadError):
    """A failure that another attempt may not meet."""


@dataclass(frozen=True)
class Fetcher:
    settings: DownloadSettings
    monitor: Monitor

    def fetch(
        self,
        url: str,
        max_bytes: int,
        stage: str,
        share: tuple[float, float] = (0.0, 1.0),
        head_bytes: int = 0,
        xml_root: str = "",
    ) -> bytes:
        """Return the whole file, or only its first `head_bytes`. `share` is its part of the stage's progress.

        An answer in markup is refused as a web page, unless it has the element `xml_root`.
        """

        def report(fraction: float) -> None:
            self.monitor.report(stage, share[0] + (share[1] - share[0]) * fraction)

        attempt = 1
        while True:
            report(0.0)
            try:
                return self._attempt(_Request(url, self.settings.timeout_s, max_bytes, head_bytes, xml_root), report)
            except PassingError:
                if attempt >= self.settings.attempts:
                    raise
            self.monitor.sleep(self.settings.retry_wait_s * 2 ** (attempt - 1))
            attempt += 1

    def _attempt(self, request: _Request, report: Callable[[float], None]) -> bytes:
        deadline_s = time.monotonic() + self.settings.max_duration_s
        request.start()
        try:
            while time.monotonic() < deadline_s:
                try:
                    outcome = request.outcome.get(timeout=_POLL_S)
                except queue.Empty:
                    report(request.fraction)
                    continue
                if isinstance(outcome, Exception):
                    raise _explained(outcome, request)
                report(1.0)
                return outcome
        finally:
            request.abandon()
        raise DownloadError(
            f"The transfer took more than {self.settings.max_duration_s:g} s", file=request.url, mend=_CHECK_NETWORK
        )


class _Request(threading.Thread):
    """A request that runs on its own thread, since looking up a host and waiting for it cannot be interrupted."""

    def __init__(self, url: str, timeout_s: float, max_bytes: int, head_bytes: int, xml_root: str) -> None:
        super().__init__(name="glidecast-download", daemon=True)
        self.url, self.timeout_s, self.max_bytes, self.head_bytes = url, timeout_s, max_bytes, head_bytes
        self.xml_root = xml_root
        self.outcome: queue.SimpleQueue[bytes | Exception] = queue.SimpleQueue()
        self.fraction = 0.0
        self._sockets: list[socket.socket] = []
        self._abandoned = False

    def run(self) -> None:
        try:
            self.outcome.put(self._read())
        except Exception as error:  # It is raised again on the thread that waits.
            self.outcome.put(error)

    def abandon(self) -> None:
        self._abandoned = True
        for connection in self._sockets:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
                if sys.platform == "win32" and self.is_alive():  # There, only closing ends a wait for an answer.
                    socket.close(connection.detach())
        self.join(0.5)

    def _connected(self, connection: socket.socket) -> None:
        self._sockets.append(connection)
        if self._abandoned:
            raise ConnectionAbortedError

    def _read(self) -> bytes:
        headers = {"User-Agent": f"Glidecast/{VERSION}"}
        if self.head_bytes:
            headers["Range"] = f"bytes=0-{self.head_bytes - 1}"
        request = urllib.request.Request(self.url, headers=headers)
        with _opener(self._connected).open(request, timeout=self.timeout_s) as response:
            if self.head_bytes:
                return bytes(response.read(self.head_bytes))
            announced = response.length or 0
            content = bytearray()
            while max(announced, len(content)) <= self.max_bytes and (chunk := response.read1(_CHUNK_BYTES)):
                content += chunk
                self.fraction = len(content) / announced if announced else 0.0
        if max(announced, len(content)) > self.max_bytes:
            problem = f"The file is larger than the limit of {self.max_bytes / 1e6:g} MB"
            raise DownloadError(problem, file=self.url, mend=_CHECK_ADDRESS)
        if len(content) < announced or not content:
            raise http.client.IncompleteRead(b"")
        is_markup = content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
        if is_markup and not (self.xml_root and f"<{self.xml_root}".encode() in content):
            raise DownloadError(
                "The server sent a web page in place of the file",
                file=self.url, mend=f"The network may want you to sign in. {_CHECK_ADDRESS}",
            )  # fmt: skip
        return bytes(content)


def _opener(on_connect: Callable[[socket.socket], None]) -> urllib.request.OpenerDirector:
    """Return an opener for HTTP and HTTPS only, so that no address or redirection can name a local file."""
    import truststore

    class Handler(urllib.request.HTTPSHandler, urllib.request.HTTPHandler):
        def do_open(self, http_class: Any, req: urllib.request.Request, **arguments: Any) -> http.client.HTTPResponse:
            class Connection(http_class):  # type: ignore[misc]
                def connect(self) -> None:
                    super().connect()
                    on_connect(self.sock)

            return super().do_open(Connection, req, **arguments)

    opener = urllib.request.OpenerDirector()
    # The system's own store, where a company puts the certificate of its proxy.
    opener.add_handler(Handler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)))
    for handler in (
        urllib.request.ProxyHandler, urllib.request.UnknownHandler, urllib.request.HTTPRedirectHandler,
        urllib.request.HTTPDefaultErrorHandler, urllib.request.HTTPErrorProcessor,
    ):  # fmt: skip
        opener.add_handler(handler())
    return opener


def _explained(error: Exception, request: _Request) -> Exception:
    url = request.url
    if isinstance(error, DownloadError):
        return error
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        passing = error.code >= 500 or error.code in (408, 429)
        kind = NotOnServerError if error.code == 404 else PassingError if passing else DownloadError
        phrase = http.client.responses.get(error.code, "unknown")
        return kind(f"The server answered {error.code} ({phrase})", file=url, mend=_CHECK_ADDRESS)
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(cause, ssl.SSLCertVerificationError):
        mend = "If the network inspects HTTPS, have its certificate added to this workstation's own store"
        return DownloadError(f"The server's certificate is not trusted ({cause.verify_message})", file=url, mend=mend)
    if isinstance(cause, TimeoutError):
        return PassingError(f"The server did not answer for {request.timeout_s:g} s", file=url, mend=_CHECK_NETWORK)
    if isinstance(cause, OSError) and cause is not error:
        return PassingError(f"The server cannot be reached ({cause.strerror or cause})", file=url, mend=_CHECK_NETWORK)
    if isinstance(cause, str | ValueError | http.client.InvalidURL):
        return DownloadError("This is not an http or https address", file=url, mend=_CHECK_ADDRESS)
    if isinstance(cause, OSError | http.client.HTTPException):
        return PassingError("The transfer was cut off", file=url, mend=_CHECK_NETWORK)
    return error
