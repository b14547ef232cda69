"""What needs no login, and tells nothing of any trial."""

from importlib.resources import files

from flask import Response, abort

from rose_monitor.resources import shipped_folder
from rose_monitor.web.routing import Public, route

FONTS = {"regular": "SourceSansPro-Regular.ttf", "semibold": "SourceSansPro-Semibold.ttf"}
CACHED = {"Cache-Control": "max-age=3600"}


@route("/healthz", Public.ANYONE)
def health() -> Response:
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
