"""Which design of the station a report is about, and why it was chosen."""

from __future__ import annotations

from typing import TYPE_CHECKING

from glidecast.geo.notation import format_position
from glidecast.study.schema import Study
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import SitingResult
    from glidecast.analysis.siting.designs import Design


def adopted_design(study: Study, search: SitingResult | None) -> Design | None:
    """Return the search's design whose antennas all stand where the study's do, and are as high."""
    designs = search.designs if search else ()
    return next((design for design in designs if _layout(design.applied_to(study)) == _layout(study)), None)


def design_statement(study: Study, search: SitingResult | None) -> str:
    """Return the sentences that say which station the report's figures are for."""
    station, design = study.station, adopted_design(study, search)
    if station.place is None:
        return "No design has been adopted, and the study has no station."
    if design:
        start = f"The adopted design is {design.name} of the site search."
    elif station.first_guess:
        start = "No design has been adopted. The figures are for a station whose place is only a first guess."
    elif search and search.designs:
        start = "The figures are for the study's own station, which is not one of the designs of the site search."
    else:
        start = "The figures are for the study's own station."
    receivers = wording.counted(
        station.receiver_count, "reference antenna" if station.antennas else "reference receiver"
    )
    masts = " and ".join(f"{antenna.above_ground_m:g} m" for antenna in study.broadcasts)
    broadcast = wording.counted(len(study.broadcasts), "broadcast antenna") + f", {masts} above the ground"
    return (
        f"{start} It has {receivers} of GAD {station.gad} {'around' if station.antennas else 'at'} "
        f"{format_position(*station.place)}, and {broadcast if study.broadcasts else 'no broadcast antenna yet'}."
    )


def reason_for_the_choice(study: Study, search: SitingResult | None) -> str:
    """Return the author's reason, and the place that the search gave to an adopted design."""
    stated = study.report.design_reason
    reason = (
        f"The author's reason for the choice: {stated}"
        if stated
        else "The author has not stated a reason for the choice."
    )
    if search and (design := adopted_design(study, search)):
        count = len(search.designs)
        place = f"in place {search.designs.index(design) + 1} of {count}" if count > 1 else "as its only design"
        return f"The search lists {design.name} {place}. {design.why} {reason}"
    return reason


def _layout(study: Study) -> object:
    references = [(mast.place, mast.height_m, mast.mast_m) for mast in study.station.masts]
    return references, [(antenna.place, antenna.above_ground_m) for antenna in study.broadcasts]
