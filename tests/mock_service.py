"""A stand-in for Overpass and Nominatim, on loopback."""

import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

from tests.builders import town

HANG, DROP = object(), object()
PLACES = [
    {"display_name": "Gridton, Nowhere", "boundingbox": ["49.999", "50.005", "7.999", "8.005"]},
    {"display_name": "Gridton <b>x</b>", "boundingbox": ["10.0", "10.1", "20.0", "20.1"]},
]


def town_reply(**extra):
    nodes, ways = town()
    elements = [
        *(
            {"type": "way", "id": n, "nodes": refs, "tags": tags}
            for n, (refs, tags) in enumerate(ways, 1)
        ),
        *(
            {"type": "node", "id": n, "lat": lat, "lon": lon, "tags": tags}
            for n, (lat, lon, tags) in nodes.items()
        ),
    ]
    return {"version": 0.6, "elements": elements, **extra}


@contextmanager
def closed_port():
    """The URL of a port that we hold and do not listen on, as a machine that is offline."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


class MockService(ThreadingHTTPServer):
    """Gives each of `replies` in turn, as (status, body, headers), and then the usual answer."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.replies, self.requests, self.closing = [], [], threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def answer(self, usual):
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append((unquote_plus(self.path + sent), self.headers["User-Agent"]))
        reply = self.server.replies.pop(0) if self.server.replies else (200, usual, {})
        if reply in (HANG, DROP):
            self.server.closing.wait(5 * (reply is HANG))
            return
        status, body, headers = reply
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self):
        self.answer(PLACES)

    def do_POST(self):
        self.answer(town_reply())

    def log_message(self, *_):
        pass
