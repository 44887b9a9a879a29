"""Exit 0 if HEALTH_URL answers 200. It runs every few seconds, and urllib's client is slow to import."""

import os
import socket
import sys
from urllib.parse import urlsplit

url = urlsplit(os.environ["HEALTH_URL"])
try:
    with socket.create_connection((url.hostname, url.port), timeout=4) as line:
        line.sendall(f"GET {url.path} HTTP/1.0\r\nHost: {url.netloc}\r\n\r\n".encode())
        status = line.makefile().readline().strip()
except OSError as error:
    status = str(error)
if status.split()[1:2] != ["200"]:
    sys.exit(f"{url.geturl()}: {status}")
