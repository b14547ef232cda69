"""`rose serve` as a real process on loopback, and a plain HTTP client for it."""

import re
from contextlib import contextmanager
from html import unescape
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.support.outside import start_rose


@contextmanager
def serving(*flags):
    """Gives the process, with its `.address` and all that it `.printed` before that."""
    process = start_rose("serve", "--port", "0", *flags)
    try:
        process.printed = ""
        while not (found := re.search(r"Serving on (\S+)/", process.printed)):
            line = process.stdout.readline()
            assert line, process.stderr.read()
            process.printed += line
        process.address = found[1]
        yield process
    finally:
        process.terminate()
        _, process.logged = process.communicate(timeout=60)


class Client:
    def __init__(self):
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def get(self, url):
        with self._opener.open(url, timeout=120) as response:
            return response.read().decode()

    def post(self, url, values):
        with self._opener.open(url, urlencode(values).encode(), 120) as response:
            return response.read().decode()

    def send(self, url, to=None, **typed):
        """Opens a form, and sends it with its hidden fields, to the same server or another."""
        return self.post(to or url, hidden_in(self.get(url)) | typed)


def hidden_in(html):
    found = re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', html)
    return {name: unescape(value) for name, value in found}
