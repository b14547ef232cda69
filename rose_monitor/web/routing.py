"""Routes, each with who may use it. One that declares nothing is refused to everyone.

This only keeps people from pages that could show them nothing: `conduct` checks again.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import Any, TypeVar
from urllib.parse import unquote

from flask import current_app, g, request, url_for
from werkzeug.routing import BaseConverter

from rose_monitor.access.people import Person
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import signed_in
from rose_monitor.store.database import Database
from rose_monitor.user_text import in_a_path
from rose_monitor.web.settings import Settings

View = TypeVar("View", bound=Callable[..., Any])
IN_TRIAL = "/trials/<text:trial>"
ON_PATIENT = f"{IN_TRIAL}/patients/<text:patient>"


class Public(Enum):
    ANYONE = "anyone"


@dataclass(frozen=True)
class Route:
    path: str
    needs: Permission | Public
    methods: tuple[str, ...]
    view: Callable[..., Any]


ROUTES: dict[str, Route] = {}
"""By endpoint, which is the name of the view's module and function."""


def route(
    path: str, needs: Permission | Public, *, form: bool = False, get: bool = True, name: str = ""
) -> Callable[[View], View]:
    def declare(view: View) -> View:
        endpoint = f"{view.__module__.rpartition('.')[2]}.{name or view.__name__}"
        ROUTES[endpoint] = Route(path, needs, ("GET",) * get + ("POST",) * form, view)
        return view

    return declare


class TextConverter(BaseConverter):
    """Any text as one part of a path."""

    regex = "[A-Za-z0-9_~-]+"

    def to_python(self, value: str) -> str:
        return unquote(value.replace("~", "%"))

    def to_url(self, value: str) -> str:
        return in_a_path(value)


def database() -> Database:
    """As whoever has signed in may use it."""
    db: Database = g.db
    return db.for_submission(g.get("submission"))


def anonymous_database() -> Database:
    """For signing in, and nothing else."""
    db: Database = current_app.extensions["database"]
    return db.for_submission(g.get("submission"))


def settings() -> Settings:
    found: Settings = current_app.extensions["settings"]
    return found


def person() -> Person:
    return signed_in(database())


def address(endpoint: str, **values: Any) -> str:
    """A page's address. The present trial and patient carry over where it takes them."""
    present, path = request.view_args or {}, ROUTES[endpoint].path
    for name in ("trial", "patient"):
        if name in present and f":{name}>" in path:
            values.setdefault(name, present[name])
    if all(isinstance(each, str | int) for each in values.values()):
        return _built(request.root_path, endpoint, **values)
    return url_for(endpoint, **values)


@lru_cache(maxsize=2000, typed=True)
def _built(root: str, endpoint: str, /, **values: Any) -> str:
    """A page has dozens of links, and most are the same as the last page's."""
    return url_for(endpoint, **values)


def local(target: str) -> str:
    """An address that a browser sent, if it is on this server. Otherwise the home page."""
    return target if re.fullmatch(r"/(?![/\\])[^\\\x00-\x20\x7f]*", target) else "/"


def is_open_to_me(endpoint: str, trial: str | None = None, who: Person | None = None) -> bool:
    needs, who = ROUTES[endpoint].needs, who or (g.db.person if "db" in g else None)
    trial = trial or (request.view_args or {}).get("trial")
    return needs is Public.ANYONE or bool(who and who.may(needs, trial))
