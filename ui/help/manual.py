"""The manual's pages: from Markdown to the HTML that Qt shows, with their links and a search."""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from glidecast.runtime.text_files import read_text

FIRST_PAGE = "README.md"
OPENING_PAGE = "docs/first-study.md"


class ManualPlace(NamedTuple):
    page: str  # From the manual's folder, such as docs/siting.md.
    anchor: str = ""


class ManualSection(NamedTuple):
    place: ManualPlace
    heading: str
    text: str


class Page(NamedTuple):
    title: str
    html: str
    sections: list[ManualSection]
    links: list[str]  # As written.
    images: list[str]


class Manual:
    def __init__(self, folder: Path) -> None:
        """The pages stand in the order in which the first one links to them."""
        self.folder = folder
        files = [*folder.glob(FIRST_PAGE), *sorted(folder.glob("docs/*.md"))]
        names = [file.relative_to(folder).as_posix() for file in files if file.stat().st_size]
        pages = {name: _read_page(name, read_text(folder / name)) for name in names}
        links = pages[FIRST_PAGE].links if FIRST_PAGE in pages else []
        # A page is often mentioned before the table of contents, so its last link counts.
        order = {place.page: at for at, link in enumerate(links) if (place := resolve(FIRST_PAGE, link))}
        order[FIRST_PAGE] = -1
        self.pages = {name: pages[name] for name in sorted(pages, key=lambda name: order.get(name, len(links)))}

    def search(self, wanted: str) -> list[ManualSection]:
        """Return the sections that hold every word.

        Those with the words in their heading come first. The rest are ordered by how often they hold the words.
        """
        words = wanted.casefold().split()

        def rank(section: ManualSection) -> tuple[int, int]:
            heading, text = section.heading.casefold(), section.text.casefold()
            return -sum(word in heading for word in words), -sum(map(text.count, words))

        sections = [section for page in self.pages.values() for section in page.sections]
        return sorted(
            (section for section in sections if all(word in section.text.casefold() for word in words)), key=rank
        )


def resolve(page: str, link: str) -> ManualPlace | None:
    """Return where a link on this page leads, or None if it leads off this computer."""
    parts = urlsplit(link)
    if parts.scheme or parts.netloc:
        return None
    target = posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(parts.path))) if parts.path else page
    return ManualPlace(target, unquote(parts.fragment))


def _read_page(name: str, text: str) -> Page:
    markdown = MarkdownIt("commonmark").enable("table")
    tokens = markdown.parse(text)
    sections, seen = [ManualSection(ManualPlace(name), "", "")], Counter[str]()
    for before, token in zip([None, *tokens], tokens, strict=False):
        words = _plain(token)
        if before and before.type == "heading_open":
            slug = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            sections.append(ManualSection(ManualPlace(name, anchor), words, ""))
            opening = Token("html_inline", "", 0, content=f'<a name="{escape(anchor)}"></a>')
            token.children = [opening, *(token.children or [])]
        if words:
            sections[-1] = sections[-1]._replace(text=f"{sections[-1].text} {words}")
    inline = [child for token in tokens for child in token.children or []]
    html = markdown.renderer.render(tokens, markdown.options, {})
    # Qt pads and shades only the cells of tables, so code gets a table of its own.
    html = html.replace("<table>", '<table class="ruled" border="1" cellspacing="0">')
    html = html.replace("<pre>", '<table class="code" width="100%" cellspacing="0"><tr><td class="shaded"><pre>')
    html = re.sub(r"\n?</code></pre>", "</code></pre></td></tr></table>", html)
    return Page(
        title=sections[1].heading if sections[1:] else Path(name).stem,
        html=html,
        sections=[section for section in sections if section.text],
        links=[str(child.attrs["href"]) for child in inline if child.type == "link_open"],
        images=[str(child.attrs["src"]) for child in inline if child.type == "image"],
    )


def _plain(token: Token) -> str:
    if token.children is None:
        return token.content if token.type in ("fence", "code_block") else ""
    return "".join(
        " " if child.type == "softbreak" else child.content for child in token.children if child.type != "html_inline"
    )
