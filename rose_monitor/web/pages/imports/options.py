"""An import's options as a form's boxes, and back."""

from collections.abc import Iterable, Sequence
from typing import Any

from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Outline
from rose_monitor.grammar import sentence_case, with_article
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.kinds import FILE_KINDS
from rose_monitor.web.blocks import Field
from rose_monitor.web.forms import DATE_HINT, Values, check_date, hidden
from rose_monitor.wording.table import Row, Table

COLUMN = "map."
ROWS = {
    "patients": "A patient, with their overall result",
    "best_response": "A dated assessment",
    **{kind.attribute: sentence_case(with_article(kind.noun)) for kind in FILE_KINDS.values()},
}
LABELS = {
    "rows": "What is a row?",
    "value": "What values mean",
    "where": "Rows to keep",
    "known_only": "Pass over patients who are not enrolled",
    "complete": "The file is the whole list, so void what it lacks",
    "confirmed": "The responses are already confirmed",
    "reader": "Whose reads the file has",
    "as_of": "Undated values were known by",
    "date_order": "Order of dates",
    "date_origin": "Day counts start from",
    "decimal_mark": "Decimal mark",
    "encoding": "Encoding",
    "sheet": "Sheet",
    "reason": "Reason",
}
_ORDERS = {"dmy": "Day first (dmy)", "mdy": "Month first (mdy)", "ymd": "Year first (ymd)"}
_READERS = {"investigator": "The investigator's", "central": "The central reader's"}
_MARKS = {"point": "Point (71.5)", "comma": "Comma (71,5)"}
_ORIGINS = {"sas": "1960 (SAS)", "r": "1970 (R)", "1900": "1900", "1904": "1904"}


def label_of(field: str) -> str:
    family, _, name = field.partition(".")
    return f"{family.capitalize()}: {name}" if name else sentence_case(field.replace("_", " "))


def rows_of(options: ImportOptions) -> str:
    if options.listed:
        return options.listed.attribute
    return "best_response" if options.best_response else "patients"


def encoding_box(value: str = "") -> Field:
    hint = "Such as cp1250. Needed only where text is misread."
    return Field("encoding", LABELS["encoding"], hint=hint, value=value, optional=True)


def boxes(outline: Outline, options: ImportOptions, as_of: str) -> list[Field]:
    def box(name: str, value: str | None, hint: str = "", **more: Any) -> Field:
        return Field(name, LABELS[name], hint=hint, value=value or "", optional=True, **more)

    def tick(name: str) -> Field:
        return box(name, "yes" * getattr(options, name), kind="checkbox")

    offered = {name.lower() for name in outline.fields}
    others = (f"{name}={each}" for name, each in options.mapped().items() if name not in offered)
    sheet = Field(
        "sheet",
        LABELS["sheet"],
        "select",
        "If you choose another, its columns are shown next.",
        outline.sheet or "",
        _as_choices(outline.sheets),
    )
    columns = _as_choices(outline.columns)
    every = [
        hidden("rows", rows_of(options)),
        hidden("recognised", "\n".join(outline.recognised)),
        hidden("map", "\n".join(others)),
        hidden("outlined", outline.sheet or ""),
        sheet if len(outline.sheets) > 1 else hidden("sheet", ""),
        *(
            Field(
                COLUMN + name,
                label_of(name),
                "select",
                _example(outline, column),
                value=column,
                # A saved column that this file lacks is kept, to be refused and not dropped.
                choices=columns | _as_choices([column] if column else []),
                optional=name != "patient"
                and not (options.listed and name in options.listed.needed),
            )
            for name, column in outline.fields.items()
        ),
        box(
            "value",
            "\n".join(options.value),
            "One to a line, as response:1=CR. A blank cell is written as in toxicity:=no.",
            kind="textarea",
        ),
        box(
            "where",
            "\n".join(options.where),
            "One to a line, as RSEVAL=INVESTIGATOR. Two for one column keep either.",
            kind="textarea",
        ),
        tick("known_only"),
        tick("complete"),
        tick("confirmed"),
        box("reader", options.reader, "If it does not say.", kind="select", choices=_READERS),
        box("date_order", options.date_order, "For 03/04/26.", kind="select", choices=_ORDERS),
        box("date_origin", options.origin(), "For 20094.", kind="select", choices=_ORIGINS),
        box("decimal_mark", options.decimal_mark, "For 5,120.", kind="select", choices=_MARKS),
        box("as_of", as_of, f"By default, today. {DATE_HINT}", check=check_date),
        encoding_box(options.encoding or ""),
    ]
    needless = {"confirmed", "reader", "decimal_mark"} - {*outline.options}
    return [each for each in every if each.value or each.name not in needless]


def _example(outline: Outline, column: str) -> str:
    values = outline.samples.get(column)
    return f"{column} has {', '.join(values)}." if values else ""


def samples_table(outline: Outline) -> Table:
    rows: list[Row] = [(name, ", ".join(each) or "none") for name, each in outline.samples.items()]
    return Table("The file's columns", ("Column", "Its first values"), rows, text_columns=2)


def options_in(values: Values) -> ImportOptions:
    recognised = _lines(values["recognised"])
    chosen = {k.removeprefix(COLUMN): v for k, v in values.items() if k.startswith(COLUMN)}
    mapped = (f"{name}={each}" for name, each in chosen.items() if each or name in recognised)
    return ImportOptions(
        map=(*_lines(values["map"]), *mapped),
        value=_lines(values["value"]),
        where=_lines(values["where"]),
        best_response=values["rows"] == "best_response",
        kind=next((name for name, k in FILE_KINDS.items() if k.attribute == values["rows"]), None),
        confirmed=bool(values["confirmed"]),
        complete=bool(values["complete"]),
        known_only=bool(values["known_only"]),
        reader=values["reader"] or None,
        sheet=values["sheet"] or None,
        date_order=values["date_order"] or None,
        date_origin=values["date_origin"] or None,
        decimal_mark=values["decimal_mark"] or None,
        encoding=values["encoding"].strip() or None,
    )


def in_boxes(notice: Notice) -> Notice:
    """The same notice, with each option that it advises called as these pages call it."""
    remedy, field = notice.remedy, notice.field
    if remedy:
        mapped = (each.value for each in remedy.inputs if each.name == "map" and each.value)
        if field == "map":
            field = COLUMN + next(mapped, "").partition("=")[0]
        remedy = Remedy(remedy.template, *map(_called, remedy.terms))
    return Notice(notice.cause, remedy, field=field, details=map(in_boxes, notice.details))


def _called(term: Input | Action | str) -> Action | str:
    if not isinstance(term, Input):
        return term
    if term.name in ROWS:
        return f"“{ROWS[term.name]}” under “{LABELS['rows']}” on the first page"
    if term.name == "map":
        field, _, column = (term.value or "FIELD=").partition("=")
        if field == "FIELD":
            return "the lists of columns"
        what = {"COLUMN": "the column", "": "no column"}.get(column, column)
        return f"{what} under “{label_of(field)}”"
    label = LABELS.get(term.name, label_of(term.name))
    return f"{term.value} under “{label}”" if term.value else f"“{label}”"


def _as_choices(names: Iterable[str]) -> dict[str, str]:
    return {name: name for name in names}


def _lines(text: str) -> Sequence[str]:
    return tuple(line.strip() for line in text.splitlines() if line.strip())
