"""A server on loopback. Every address of the settings points at it."""

import threading
from contextlib import suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from glidecast.exchange.downloads.settings import DownloadSettings


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.path)
        self.send_error(405)

    def do_GET(self):
        """An answer is the content, a status, or (how, content). A list is used up in turn, but for its last."""
        self.server.requests.append(self.path)
        answers = self.server.answers.get(self.path.partition("?")[0], self.server.otherwise)
        answer = (answers.pop(0) if len(answers) > 1 else answers[0]) if isinstance(answers, list) else answers
        if isinstance(answer, int):
            self.send_error(answer)
            return
        how, content = answer if isinstance(answer, tuple) else ("whole", answer)
        if how == "silent":
            self.server.ending.wait()
            return
        self.send_response(302 if how == "redirect" else 200)
        if how == "redirect":
            self.send_header("Location", content.decode())
        if how != "unannounced":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(content[: len(content) // 2] if how in ("cut", "stall") else content)
        if how == "stall":
            self.server.ending.wait()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.otherwise, self.requests, self.ending = {}, 404, [], threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"

    def settings(self, **changes):
        settings = DownloadSettings(
            terrain_url=self.url + "/{tile}.tif",
            almanac_url=self.url + "/almanac",
            newest_notice_url=self.url + "/newest",
            notice_url=self.url + "/{year}/{number}",
            outage_file_url=self.url + "/outages",
            airfield_url=self.url + "/overpass",
            retry_wait_s=0.001,
        )
        return replace(settings, **changes)

    def stop(self):
        self.ending.set()
        self.shutdown()
        self.server_close()
