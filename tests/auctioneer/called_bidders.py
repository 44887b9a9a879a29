"""Called bidders on one loopback server, each a function of the call at a URL of its own."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.auctioneer.hosting import at_cost


class Call(BaseHTTPRequestHandler):
    def do_POST(self):
        self.message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        bidder = self.server.bidders[self.path]
        bidder.calls.append(self)
        with suppress(OSError):  # the auctioneer has hung up
            bidder.behaviour(self) if self.message["type"] == "round" else self.reply({})

    def reply(self, content, status=200, **headers):
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def honest(call):
    call.reply(at_cost(call.message))


class Bidder:
    def __init__(self, url, behaviour):
        self.url, self.behaviour, self.calls = url, behaviour, []

    @property
    def messages(self):
        return [call.message for call in self.calls]


class Bidders(ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Call)
        self.bidders = {}
        self.closing = threading.Event()

    def add(self, behaviour=honest):
        path = f"/bidder%2F{len(self.bidders)}?as=written"
        self.bidders[path] = Bidder(f"http://127.0.0.1:{self.server_port}{path}", behaviour)
        return self.bidders[path]


@contextmanager
def listening():
    with Bidders() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()
