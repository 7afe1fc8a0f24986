"""The report's cover, with its document control and its signature block."""

from __future__ import annotations

from collections.abc import Iterator

import glidecast
from glidecast.study.schema import Study
from glidecast.study.tables.report import NOT_STATED
from ui import wording
from ui.report.blocks import Block, Grid, Space, Text
from ui.report.contents import ReportContents
from ui.wording import verdict as words

NOTICE = "Glidecast is a planning tool. It is not certified for operations."


def report_title(study: Study) -> str:
    return study.report.title or (f"Availability report: {study.name}" if study.name else "Availability report")


def running_header(study: Study) -> str:
    control = study.report
    parts = (control.number, control.revision and f"Revision {control.revision}", report_title(study))
    return "  ·  ".join(filter(None, parts))


def cover(contents: ReportContents) -> Iterator[Block]:
    study, control = contents.study, contents.study.report
    yield contents.logo or Space(40)
    yield Space(110)
    yield Text(report_title(study), "title")
    if contents.verdict:
        yield Text(f"Ground-based augmentation system (GBAS), service type GAST {study.service.type}", "subtitle")
    if control.organisation:
        yield Text(control.organisation, "subtitle")
    yield Space(70)
    facts = {
        "Airport or study": study.name,
        "Organisation": control.organisation,
        "Document number": control.number,
        "Revision": control.revision,
        "Date": f"{wording.clock(contents.made)} UTC",
        **({"Outcome": words.headline(contents.verdict)} if contents.verdict else {}),
        "Made with": f"Glidecast {glidecast.__version__}",
    }
    rows = [(title, fact or NOT_STATED) for title, fact in facts.items()]
    yield Grid([("Document control", ""), *rows], shares=(1, 4), is_form=True)
    yield Space(20)
    signers = {"Prepared by": control.author, "Checked by": control.checked_by, "Approved by": control.approved_by}
    lines = [(role, name or "", "", "") for role, name in signers.items()]
    yield Grid([("Role", "Name", "Signature", "Date"), *lines], shares=(1, 1.6, 1.6, 0.8), is_form=True)
    yield Space(10)
    yield Text(NOTICE, "note")
