"""A clock bidder that needs nothing but Python. Start it with: python bidder.py"""

import json
import os
import signal
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def bid(announcement):
    """Keep the restricted lots, and offer the rest in the dearest product while it covers our cost."""
    cost = (announcement["brief"] or {}).get("cost", 35)
    lots = {product["id"]: product["restricted_lots"] for product in announcement["products"]}
    dearest = max(announcement["products"], key=lambda product: product["price"])
    if dearest["price"] >= cost:
        lots[dearest["id"]] += announcement["eligibility"] - sum(lots.values())
    return {"lots": lots}


class Bidder(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if message["type"] != "round":  # the result, or a message of a later release
            self.reply(200, {})
        elif message["market"] == "clock":
            self.reply(200, bid(message))
        else:
            self.reply(422, {"error": {"code": "invalid", "message": "I play only the clock"}})

    def reply(self, status, content):
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
address = os.environ.get("BIDDER_HOST", "127.0.0.1"), int(os.environ.get("BIDDER_PORT", "9001"))
with ThreadingHTTPServer(address, Bidder) as server:
    print(f"Bidding at http://{address[0]}:{server.server_port}/", file=sys.stderr)
    server.serve_forever()
