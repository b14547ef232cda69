"""What needs no login, and tells nothing of any trial."""

from importlib.resources import files

from flask import Response, abort

from rose_monitor.conduct.upkeep.oversight import check_reachable
from rose_monitor.errors import StoreError
from rose_monitor.resources import shipped_folder
from rose_monitor.web.routing import Public, anonymous_database, route

FONTS = {"regular": "SourceSansPro-Regular.ttf", "semibold": "SourceSansPro-Semibold.ttf"}
CACHED = {"Cache-Control": "max-age=3600"}


@route("/healthz", Public.ANYONE)
def health() -> Response:
    try:
        check_reachable(anonymous_database())
    except StoreError:
        return Response("The database cannot be used.\n", 503, mimetype="text/plain")
    return Response("ok\n", mimetype="text/plain")


@route("/static/site.css", Public.ANYONE)
def stylesheet() -> Response:
    content = (shipped_folder("templates") / "web" / "site.css").read_bytes()
    return Response(content, mimetype="text/css", headers=CACHED)


@route("/static/<text:weight>.ttf", Public.ANYONE)
def font(weight: str) -> Response:
    if weight not in FONTS:
        abort(404)
    content = (files("font_source_sans_pro") / "files" / FONTS[weight]).read_bytes()
    return Response(content, mimetype="font/ttf", headers=CACHED)
