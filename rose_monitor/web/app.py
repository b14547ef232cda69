"""The application, and what every request and response passes through."""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from pkgutil import walk_packages
from typing import Any

from flask import Flask, Response, appcontext_pushed, g, redirect, request, session
from flask_wtf.csrf import CSRFError, CSRFProtect
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as AnyResponse

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.people.sessions import resume, server_key
from rose_monitor.errors import NotPermittedError
from rose_monitor.files import MEGABYTE
from rose_monitor.resources import shipped_folder
from rose_monitor.store.database import Database
from rose_monitor.web import pages, submissions
from rose_monitor.web.page import as_cells, page, worded
from rose_monitor.web.pages.people import account, sign_in
from rose_monitor.web.problems import problems
from rose_monitor.web.routing import (
    ROUTES,
    Public,
    TextConverter,
    address,
    anonymous_database,
    person,
    settings,
)
from rose_monitor.web.settings import LARGEST_FORM, LARGEST_REQUEST, LARGEST_UPLOAD, Settings
from rose_monitor.web.work import Work, respond
from rose_monitor.wording.table import is_heading, is_indented

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; font-src 'self'; img-src 'self' data:; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # Any less, and a browser sends no Referer for the CSRF check to read.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def create_app(db: Database, chosen: Settings) -> Flask:
    app = Flask(__name__, static_folder=None, template_folder=shipped_folder("templates") / "web")
    app.extensions |= {"database": db, "settings": chosen}
    app.config.update(
        SECRET_KEY=server_key(db),
        MAX_CONTENT_LENGTH=LARGEST_FORM,
        MAX_FORM_MEMORY_SIZE=LARGEST_REQUEST,
        SESSION_COOKIE_NAME="__Host-rose" if chosen.is_secure else "rose",
        SESSION_COOKIE_SECURE=chosen.is_secure,
        SESSION_COOKIE_SAMESITE="Lax",
        # A form must outlast its session, so that what was typed can be kept.
        WTF_CSRF_TIME_LIMIT=None,
    )
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters |= {
        "kind": lambda block: type(block).__name__.lower(),
        "worded": worded,
        "as_cells": as_cells,
    }
    app.jinja_env.tests |= {"heading": is_heading, "indented": is_indented}
    app.jinja_env.globals |= {"new_ticket": submissions.new_ticket, "problems": problems}
    app.url_map.converters["text"] = TextConverter
    for module in walk_packages(pages.__path__, f"{pages.__name__}."):
        import_module(module.name)
    for endpoint, declared in ROUTES.items():
        view = _answering(declared.view)
        app.add_url_rule(
            declared.path, endpoint, view, methods=declared.methods, provide_automatic_options=False
        )
    app.before_request(_identify)
    # A page that is sent in pieces leaves its context, and enters it again.
    appcontext_pushed.connect(_use_own_zone, app)
    app.teardown_appcontext(lambda _: clock.use_zone(None))
    app.before_request(submissions.begin)
    CSRFProtect(app)
    app.before_request(_authorize)
    app.after_request(_harden)
    app.after_request(submissions.conclude)  # These run in reverse, so its answer is hardened.
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, submissions.failure_page)
    return app


def _answering(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def answered(**arguments: Any) -> Any:
        answer = view(**arguments)
        return respond(answer) if isinstance(answer, Work) else answer

    return answered


def _identify() -> Response | None:
    if not settings().answers_to(request.host):
        # Plain text: a page cannot build its links for a host that is not trusted.
        return Response("This server does not answer to that name.\n", 400, mimetype="text/plain")
    if request.endpoint in ("assets.health", "assets.stylesheet", "assets.font"):
        return None
    if settings().is_secure and not request.is_secure:
        return Response("Use HTTPS, through the proxy.\n", 400, mimetype="text/plain")
    if (token := session.get("token")) and (db := resume(anonymous_database(), token)):
        g.db = db
        _use_own_zone()
    if "db" in g and person().may(Permission.IMPORT, (request.view_args or {}).get("trial")):
        request.max_content_length = LARGEST_REQUEST
    return None


def _use_own_zone(_: object = None) -> None:
    clock.use_zone(person().time_zone if "db" in g else None)


def _authorize() -> AnyResponse | None:
    if request.endpoint is None:
        return None  # Routing has its own answer.
    if (declared := ROUTES.get(request.endpoint)) is None:
        raise NotPermittedError("No permission is declared for that page, so it is denied.")
    if declared.needs is Public.ANYONE:
        return None
    if "db" not in g:
        return sign_in.ask_first()
    person().require(declared.needs, (request.view_args or {}).get("trial"))
    if settings().require_codes and not person().uses_codes and declared.view is not account.codes:
        return redirect(address("account.codes"), 303)
    return None


def _harden(response: AnyResponse) -> AnyResponse:
    response.headers.update(HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    if settings().is_secure:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response


def _http_error(error: HTTPException) -> Response:
    if isinstance(error, CSRFError):
        return sign_in.unsent_page()
    title, advice = {
        404: ("Not found", "There is no such page."),
        405: ("That could not be done", "That page is not used in that way."),
        413: (
            "That is too large",
            f"Nothing was saved. A form may hold up to {LARGEST_FORM // MEGABYTE} MB, and a file "
            f"to import up to {LARGEST_UPLOAD // MEGABYTE} MB.",
        ),
    }.get(error.code or 400, ("That could not be done", "The request could not be read."))
    return page(title, advice, status=error.code or 400)
