"""Bidders on real sockets, each made from a function that may be as faulty as a test likes."""

import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

HANG, DROP, DIE = object(), object(), object()


@dataclass
class Served:
    url: str = ""
    heard: list = field(default_factory=list)
    tokens: set = field(default_factory=set)


def careful(message):
    """Plays every market, with the one bid that is always legal."""
    return message.get("default_bid", {})


def in_rounds(bid):
    return lambda message: bid(message) if message["type"] == "round" else {}


@contextmanager
def serving(answer):
    """`answer` gives a JSON value, `(status, bytes)`, or one of HANG, DROP and DIE."""
    served, released = Served(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            served.heard.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            served.tokens.add(self.headers["Authorization"])
            reply = answer(served.heard[-1])
            if reply is HANG:
                released.wait()
            elif reply is DIE:
                server.shutdown()
                server.socket.close()
            elif reply is not DROP:
                status, body = reply if isinstance(reply, tuple) else (200, json.dumps(reply).encode())
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        served.url = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield served
        finally:
            released.set()
            server.shutdown()
