"""Reading the documents that Glidecast writes."""

import html
import re
import shutil
import subprocess

import pytest


def pdf_text(path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from poppler-utils")
    return subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, text=True, check=True).stdout


def text_of(path):
    """Return the text of an HTML file, with single spaces."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8"))).split())
