"""XML as a tree with line numbers and no namespaces, which files of places often declare wrongly."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml.expatreader import create_parser

from glidecast.runtime.errors import InputError

MAX_ELEMENTS = 1_000_000
MAX_DEPTH = 100
_CHUNK_CHARACTERS = 1_000_000

_LINE = "line number"  # No attribute of a file can have a space in its name.


def root_name(text: str) -> str:
    """Return the outermost element's name, in lower case; empty if the text is not XML."""
    head = re.sub(r"(?s)<!--.*?-->", "", text[:10_000]).lstrip()
    first = re.search(r"<(?:\w+:)?(\w+)", head) if head.startswith("<") else None
    return first[1].lower() if first else ""


def parse_tree(text: str, file: str | Path) -> Element:
    return next(parse_parts(text, file, None))


def parse_parts(text: str, file: str | Path, tags: Container[str] | None) -> Iterator[Element]:
    """Yield the elements with these tags one by one, so that a long file is never held whole. None yields the root."""
    parser = create_parser()
    handler = _Builder(parser.getLineNumber, file, tags)
    parser.setContentHandler(handler)
    # Fed as text, so the encoding that it declares no longer counts; blank lines before it still do.
    declaration = re.match(r"(\s*)<\?xml\s[^>]*>", text)
    start, step = declaration.end() if declaration else 0, len(text) if tags is None else _CHUNK_CHARACTERS
    try:
        parser.feed(declaration[1] if declaration else "")
        for at in range(start, len(text), step):
            parser.feed(text[at : at + step])
            if at + step >= len(text):
                parser.close()
            yield from handler.whole
            handler.whole.clear()
    except InputError:
        raise
    except SAXParseException as error:
        problem, place = f"The XML is broken ({error.getMessage()})", f"line {error.getLineNumber()}"
        raise InputError(problem, file=file, place=place, mend="It may be cut off: export it again") from None
    except ValueError:
        raise InputError(
            "XML entities and outside references are not read", file=file, mend="Export it again"
        ) from None


def place_of(element: Element) -> str:
    return f"line {element.get(_LINE)}"


class _Builder(ContentHandler):
    def __init__(self, line: Callable[[], int], file: str | Path, tags: Container[str] | None) -> None:
        super().__init__()
        self.whole: list[Element] = []
        self._tree = TreeBuilder()
        self._line, self._file, self._tags = line, file, tags
        self._count = self._depth = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2]
        if not self._depth and self._tags is not None and tag not in self._tags:
            return
        self._count, self._depth = self._count + 1, self._depth + 1
        if self._count > MAX_ELEMENTS or self._depth > MAX_DEPTH:
            problem = f"The XML has more than {MAX_ELEMENTS:,} elements, or more than {MAX_DEPTH} levels"
            raise InputError(problem, file=self._file, place=f"line {self._line()}", mend="Keep the part that you need")
        self._tree.start(tag, {**dict(attrs.items()), _LINE: str(self._line())})

    def endElement(self, name: str) -> None:
        if self._depth:
            self._depth -= 1
            self._tree.end(name.rpartition(":")[2])
            if not self._depth:
                self.whole.append(self._tree.close())
                self._tree, self._count = TreeBuilder(), 0

    def characters(self, content: str) -> None:
        if self._depth:
            self._tree.data(content)
