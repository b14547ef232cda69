"""A zip of XML parts, as xlsx and ods are, parsed a piece at a time."""

import io
import posixpath
import zipfile
from collections.abc import Collection, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rose_monitor.exchange.limits import MAX_COLUMNS, check_unpacked

CHUNK = 1 << 20
MOST_NESTED = 32 * MAX_COLUMNS
"""Elements in one that is kept whole, such as a row."""


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self.name, self._archive = name, zipfile.ZipFile(io.BytesIO(content))
        check_unpacked(name, sum(part.file_size for part in self._archive.infolist()))
        self._parts = {_key(part.filename): part for part in self._archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def read(self, part: str) -> bytes:
        return self._archive.read(self._find(part))

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """By ID, the kind and the name of each part that this one links to."""
        folder, name = posixpath.split(part)
        if (links := posixpath.join(folder, "_rels", f"{name}.rels")) not in self:
            return {}
        return {
            each.attrib["Id"]: (
                posixpath.basename(each.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, each.attrib["Target"])),
            )
            for each in self.elements(links, opening=("Relationship",))
        }

    def elements(
        self, part: str, whole: Collection[str] = (), opening: Collection[str] = ()
    ) -> Iterator[Element]:
        """In order: those named in `whole` with all that they hold, and those in `opening` bare.

        Tags lose their namespace, which differs from one writer to the next. An attribute that
        has one is "NAMESPACE name".
        """
        collector = _Collector(whole, opening)
        with self._archive.open(self._find(part)) as stream:
            while chunk := stream.read(CHUNK):
                try:
                    collector.parser.Parse(chunk)
                finally:  # What came before a fault may show whether the part is wanted.
                    yield from collector.found
                collector.found.clear()
            collector.parser.Parse(b"", True)
            yield from collector.found

    def _find(self, part: str) -> zipfile.ZipInfo:
        if part not in self:
            raise ValueError(f"it has no {part}")
        return self._parts[_key(part)]


class _Collector:
    def __init__(self, whole: Collection[str], opening: Collection[str]) -> None:
        self.found: list[Element] = []
        self._whole, self._opening = whole, opening
        self._builder, self._depth, self._nested, self._outer_depth = TreeBuilder(), 0, 0, 0
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.EntityDeclHandler = _refuse_entities

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local(name)
        if not self._depth and tag not in self._whole:
            self._outer_depth += 1
            if self._outer_depth > MOST_NESTED:
                raise ValueError("it is nested too deeply")
            if tag in self._opening:
                self.found.append(Element(tag, attributes))
            return
        if not self._depth:
            self._builder, self._nested = TreeBuilder(), 0
            self.parser.CharacterDataHandler = self._builder.data
        self._depth += 1
        self._nested += 1
        if self._nested > MOST_NESTED:
            raise ValueError(f"it has over {MAX_COLUMNS:,} columns, or a part as large")
        self._builder.start(tag, attributes)

    def _end(self, name: str) -> None:
        if not self._depth:
            self._outer_depth -= 1
            return
        element = self._builder.end(_local(name))
        self._depth -= 1
        if not self._depth:
            self.found.append(element)
            self.parser.CharacterDataHandler = None


def _refuse_entities(*_: object) -> None:
    raise ValueError("it declares XML entities, which no spreadsheet writes")


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition(" ")[2]


def _key(part: str) -> str:
    return part.replace("\\", "/").lstrip("/").lower()
