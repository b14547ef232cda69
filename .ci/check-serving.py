"""Starts an installed `rose serve --demo`, and fetches a page with its stylesheet and font."""

import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

WANTED = {
    "login": b"<h1>Sign in</h1>",
    "static/site.css": b"@font-face",
    "static/regular.ttf": b"glyf",
}

with subprocess.Popen(
    [sys.argv[1], "serve", "--demo", "--port", "0"], stdout=subprocess.PIPE, text=True
) as server:
    try:
        address = next(line for line in server.stdout if line.startswith("Serving")).split()[-1]
        for path, mark in WANTED.items():
            assert mark in build_opener(ProxyHandler({})).open(address + path, timeout=60).read(), (
                path
            )
    finally:
        server.terminate()
