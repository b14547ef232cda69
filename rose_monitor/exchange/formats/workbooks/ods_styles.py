"""The two things that an OpenDocument cell's style says here: its date's parts, and its line."""

from xml.etree.ElementTree import Element

STYLE = "urn:oasis:names:tc:opendocument:xmlns:style:1.0 "
ELEMENTS = ("style", "date-style")
_DATE_PARTS = {"year": "y", "month": "m", "day": "d"}
MOST_ANCESTORS = 20


class Styles:
    def __init__(self) -> None:
        self._date_codes: dict[str, str] = {}
        self._own: dict[str, dict[str, str]] = {}

    def add(self, element: Element) -> None:
        name = element.get(STYLE + "name", "")
        if element.tag == "date-style":
            self._date_codes[name] = "".join(_DATE_PARTS.get(each.tag, "") for each in element)
        else:
            lettering = element.find("text-properties")
            self._own[name] = element.attrib | ({} if lettering is None else lettering.attrib)

    def date_code(self, name: str | None) -> str | None:
        return self._date_codes.get(self._inherited(name, "data-style-name") or "")

    def is_struck(self, name: str | None) -> bool:
        return self._inherited(name, "text-line-through-style") not in (None, "none")

    def _inherited(self, name: str | None, setting: str) -> str | None:
        for _ in range(MOST_ANCESTORS):
            if not (style := self._own.get(name or "")):
                break
            if STYLE + setting in style:
                return style[STYLE + setting]
            name = style.get(STYLE + "parent-style-name")
        return None
