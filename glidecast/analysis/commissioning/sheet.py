"""The configuration as a web page that is laid out for printing."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from glidecast.runtime.version import VERSION

_STYLE = """
body { font: 10pt sans-serif; color: #1c2026; max-width: 18cm; margin: 1cm auto }
h1, h2 { color: #12507f } h1 { font-size: 16pt } h2 { font-size: 12pt; margin: 14pt 0 4pt }
section { break-inside: avoid } table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: 1.5pt 6pt 1.5pt 0; border-bottom: 0.5pt solid #c5c9cf }
tr.proposed td { font-style: italic } code { font-size: 9pt } li { margin-bottom: 2pt }
"""
_SOURCES = (
    "A value from the study is the one that the predictions use. A published value was imported and is unchanged. "
    "A proposed value was chosen by Glidecast, and must be confirmed."
)


class Section(NamedTuple):
    heading: str
    rows: Sequence[Sequence[str]]  # The first is the header.
    bits: str = ""


def sheet_html(title: str, warnings: Sequence[str], sections: Sequence[Section]) -> str:
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>',
        f"<style>{_STYLE}</style></head><body><h1>{escape(title)}</h1>",
        f"<p>Made with Glidecast {VERSION}. {_SOURCES}</p>",
        f"<ul>{''.join(f'<li>{escape(warning)}</li>' for warning in warnings)}</ul>",
    ]
    for heading, (header, *rows), bits in sections:
        parts += [f"<section><h2>{escape(heading)}</h2><table>", f"<tr>{_cells('th', header)}</tr>"]
        for row in rows:
            parts.append(('<tr class="proposed">' if row[2] == "proposed" else "<tr>") + f"{_cells('td', row)}</tr>")
        parts.append(f"</table><p><code>{escape(bits)}</code></p></section>")
    return "\n".join([*parts, "</body></html>", ""])


def _cells(tag: str, texts: Sequence[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
