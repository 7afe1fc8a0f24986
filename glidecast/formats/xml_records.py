"""XML files that are lists of records."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from glidecast.errors import InputError


def xml_records(text: str, file: str | Path, *tags: str) -> dict[str, list[dict[str, str]]]:
    """By tag: for each element of that tag, the texts of all the elements within it. Namespaces are ignored."""
    try:
        # The text is already decoded, whatever encoding it declares.
        root = fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except DefusedXmlException:
        raise InputError(
            "The XML declares entities, which are not read", file=file, mend="Use the file as it is published"
        ) from None
    except ParseError as error:
        raise InputError(
            "The XML is damaged or cut off",
            file=file, place=f"line {error.position[0]}", mend="Copy or download the file again",
        ) from None  # fmt: skip
    found: dict[str, list[dict[str, str]]] = {tag: [] for tag in tags}
    pending = [root]
    while pending:
        element = pending.pop()
        if (tag := _local(element.tag)) in found:
            found[tag].append({_local(inner.tag): (inner.text or "").strip() for inner in element.iter()})
        else:
            pending += reversed(element)
    return found


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
