"""The pages as a person uses them: by links and forms, checking each page on the way."""

import io
import re
from dataclasses import dataclass
from urllib.parse import urljoin

import pytest
import tinyhtml5
from argon2 import PasswordHasher
from jinja2 import MemcachedBytecodeCache
from pypdf import PdfReader

from rose_monitor import conduct
from rose_monitor.access import credentials
from rose_monitor.access.roles import OF_NO_TRIAL
from rose_monitor.web.app import create_app
from rose_monitor.web.settings import Settings
from tests.support.trial import text_of

PASSWORD = "a made-up pass phrase"
STAFF = {
    "leeds": ("coordinator", ["Leeds"]),
    "york": ("coordinator", ["York"]),
    "manager": ("data-manager", []),
    "stats": ("statistician", []),
    "chair": ("board", []),
    "member": ("board", []),
    "sponsor": ("sponsor", []),
    "designer": ("designer", []),
    "admin": ("admin", []),
}


class _Memory(dict):
    set = dict.__setitem__


_COMPILED = MemcachedBytecodeCache(_Memory())
"""Compiling the templates takes longer than most tests do."""


@pytest.fixture
def quick_hashes(monkeypatch):
    """The real hash takes 64 MiB and a third of a second."""
    monkeypatch.setattr(credentials, "_ARGON2ID", PasswordHasher(1, 8, 1))
    monkeypatch.setattr(credentials, "_decoy", lambda: credentials._ARGON2ID.hash("nobody's"))


def hire(trial, name, role=None, sites=(), trial_id=None):
    if role is None:
        role, sites = STAFF[name]
    conduct.add_user(trial.db, name, full_name=f"Made-up {name}", password=PASSWORD)
    conduct.grant(
        trial.db,
        name,
        role,
        trial=None if role in OF_NO_TRIAL else trial_id or trial.id,
        sites=sites,
    )


class Site:
    """A trial's pages. People are hired as they first sign in."""

    def __init__(self, trial, **settings):
        self.trial, self.app = trial, create_app(trial.db, Settings(**settings))
        self.app.jinja_env.bytecode_cache = _COMPILED

    def visitor(self):
        return Visitor(self.app.test_client())

    def as_(self, name, **login):
        if name not in [each.name for each in conduct.users(self.trial.db)]:
            hire(self.trial, name)
        visitor = self.visitor()
        home = visitor.get("/login").send("Sign in", username=name, password=PASSWORD, **login)
        assert home.status == 200, home.text
        return visitor


class Visitor:
    def __init__(self, client):
        self.client = client

    def get(self, path, **keywords):
        return Page(self, self.client.get(path, follow_redirects=True, **keywords))

    def post(self, path, data, **keywords):
        return Page(self, self.client.post(path, data=data, follow_redirects=True, **keywords))

    def token(self):
        return self.get("/login").form("Sign in").values["csrf_token"]

    def crawl(self, start="/", skip="^$"):
        """Every page that links lead to, by its address. A Word file only repeats a PDF."""
        found, waiting = {}, [start]
        while waiting:
            if (path := waiting.pop()) not in found and not re.search(rf"\.docx|{skip}", path):
                found[path] = self.get(path)
                waiting += found[path].links.values()
        return found


@dataclass
class Form:
    action: str
    method: str
    values: dict
    boxes: dict
    """Each box's name, with its choices if it has any."""


class Page:
    def __init__(self, visitor, response):
        self.visitor, self.response, self.status = visitor, response, response.status_code
        self.path = response.request.full_path.removesuffix("?")
        self.links, self.html, self.text = {}, "", ""
        if response.mimetype != "text/html":
            return
        self.html = response.get_data(as_text=True)
        self.tree = tinyhtml5.parse(
            self.html.replace("<!--main-->", ""), namespace_html_elements=False
        )
        self.text = _words(self.tree.find(".//main"))
        news = self.tree.findall(".//div[@class='waiting']/h1")
        (self.title,) = (_words(each) for each in self.tree.iter("h1") if each not in news)
        self.is_closed = self.tree.find("body").get("class") == "closed"
        links = [(_words(a), a.get("href")) for a in self.tree.iter("a")]
        self.links = {(text, href): href for text, href in links if href.startswith("/")}
        prose = re.sub(r"(?s)<(pre|textarea)\b.*?</\1>|<[^>]*>", " ", self.html)
        assert not re.search(r"(?<![\w!-])--[a-z]{3}|`rose ", prose), "A flag on a page"
        assert response.headers["Cache-Control"] == "no-store"

    def follow(self, text, place=0):
        matching = [href for words, href in self.links if words == text]
        assert matching, f"No link {text!r} in {self.text}"
        return self.visitor.get(matching[place])

    def form(self, button):
        for form in self.tree.iter("form"):
            if pressed := [each for each in form.iter("button") if _words(each) == button]:
                return _read(form, pressed[0], self.path)
        raise AssertionError(f"No button {button!r} in {self.text}")

    def send(self, button, /, **typed):
        """Fills in boxes, with a double underscore for a dot in a name, and presses the button."""
        form, typed = self.form(button), {k.replace("__", "."): v for k, v in typed.items()}
        for name, value in typed.items():
            assert name in form.boxes, f"No box {name} among {list(form.boxes)}"
            assert not form.boxes[name] or value in form.boxes[name]
        if form.method == "get":
            return self.visitor.get(form.action.partition("?")[0], query_string=form.values | typed)
        return self.visitor.post(form.action, form.values | typed)

    def without_tokens(self):
        return re.sub(r'name="(csrf_token|ticket)" value="[^"]*"', "", self.html)


def pdf_text(page):
    return " ".join(map(text_of, PdfReader(io.BytesIO(page.response.data)).pages))


def _words(element):
    return " ".join(" ".join(element.itertext()).split())


def _read(form, button, path):
    values, boxes = {}, {}
    for box in (each for each in form.iter() if each.tag in ("input", "select", "textarea")):
        name, kind = box.get("name"), box.get("type", box.tag)
        if kind in ("radio", "checkbox"):
            boxes.setdefault(name, []).append(box.get("value"))
            values |= {name: box.get("value")} if "checked" in box.attrib else {}
        elif kind == "select":
            boxes[name] = [each.get("value") for each in box]
            values[name] = next((e.get("value") for e in box if "selected" in e.attrib), "")
        else:
            boxes |= {} if kind == "hidden" else {name: []}
            values |= {} if kind == "file" else {name: box.get("value", box.text or "")}
    values |= {button.get("name"): button.get("value")} if button.get("name") else {}
    return Form(urljoin(path, form.get("action", "")), form.get("method"), values, boxes)
