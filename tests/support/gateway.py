"""A loopback reverse proxy that serves a node under a path prefix, and fails when told to."""

import http.client
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit

PREFIX = "/desk/nashgrid"
DROP = "drop the response"
_NOT_FORWARDED = ("host", "connection", "content-length", "transfer-encoding", "date", "server")


class Seen(NamedTuple):
    method: str
    path: str
    headers: dict
    at: float


class Gateway(ThreadingHTTPServer):
    """It strips the prefix and rewrites Host, and tells the service of neither.

    Each request takes the next of `faults`: None to pass, DROP, or a (status, headers) to answer with.
    """

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.upstream = urlsplit(upstream).netloc
        self.url = f"http://127.0.0.1:{self.server_port}{PREFIX}"
        self.faults = []
        self.seen = []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A browser that closes hangs up on its requests."""


class _Relay(BaseHTTPRequestHandler):
    def relay(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.seen.append(Seen(self.command, self.path, dict(self.headers), time.monotonic()))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if not self.path.startswith(PREFIX):
            self.answer(404, {}, b"outside the prefix")
        elif isinstance(fault, tuple):
            self.answer(*fault, b"<h1>The gateway's own page</h1>")
        else:
            response = self.forward(body)
            if fault != DROP:
                self.answer(*response)

    do_GET = do_POST = do_DELETE = relay

    def forward(self, body):
        connection = http.client.HTTPConnection(self.server.upstream)
        try:
            connection.request(
                self.command, self.path.removeprefix(PREFIX) or "/", body, _passed(self.headers)
            )
            response = connection.getresponse()
            return response.status, _passed(response.headers), response.read()
        finally:
            connection.close()

    def answer(self, status, headers, body):
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def _passed(headers):
    return {name: value for name, value in headers.items() if name.lower() not in _NOT_FORWARDED}
