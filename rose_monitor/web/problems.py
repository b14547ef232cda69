"""All that is wrong with a form's boxes, so that it can be mended in one pass."""

from collections.abc import Iterator

from flask import request

from rose_monitor.errors import EntryError, RoseError
from rose_monitor.notices import Notice
from rose_monitor.web.blocks import Field, Form


def require_filled_in(form: Form) -> None:
    """Further down, an empty value can mean "take it away"."""
    for box in _missing(form):
        raise EntryError.saying(_needed(form, box))


def problems(form: Form) -> list[Notice]:
    """A refused form's own error, and whatever else its boxes show, in the order of the boxes."""
    if form.error is None:
        return []
    found = {box.name: _needed(form, box) for box in _missing(form)}
    for box in _boxes_in_use(form):
        try:
            if box.check and (text := _sent(box)):
                box.check(text)
        except RoseError as error:
            found[box.name] = Notice(error.cause, error.remedy, field=box.name)
    found[form.error.field or ""] = form.error
    places = {box.name: place for place, box in enumerate(form.fields)}
    return [found[name] for name in sorted(found, key=lambda name: places.get(name, -1))]


def _missing(form: Form) -> Iterator[Field]:
    for box in _boxes_in_use(form):
        if not (box.optional or box.stands_in_for or box.kind == "checkbox" or _sent(box)):
            yield box


def _boxes_in_use(form: Form) -> list[Field]:
    replaced = {name for box in form.fields if _sent(box) for name in box.stands_in_for}
    return [box for box in form.fields if box.kind != "hidden" and box.name not in replaced]


def _sent(box: Field) -> str:
    if file := request.files.get(box.name):
        return file.filename or ""
    return (request.form if request.method == "POST" else request.args).get(box.name, "").strip()


def _needed(form: Form, box: Field) -> Notice:
    others = (e for e in form.fields if box.name in e.stands_in_for and e.kind != "checkbox")
    instead = next((f"Fill it in, or use “{each.label}”." for each in others), None)
    return Notice(f"“{box.label}” is needed.", instead, field=box.name)
