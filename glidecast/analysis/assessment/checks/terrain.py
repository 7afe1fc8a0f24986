"""The check that the terrain is known as far out as it can hide satellites."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead, Offer
from glidecast.geo.frames import Position
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground_checks import compass_point
from glidecast.scene.terrain_reach import look_beyond

_ADD_TERRAIN = "Download or import terrain that reaches further."


def terrain(evidence: Evidence) -> Finding:
    """Check that real terrain is loaded, and that nothing beyond its edge or its range is likely to matter."""
    ground = evidence.scene.ground
    if ground.surface is None:
        text = "The study has no terrain, so no mountain is counted."
        return Finding(CheckOutcome.NOT_CHECKED, text, "Download or import the airport's terrain.", Lead.TERRAIN)
    if ground.modelled:
        text = "The terrain is generated, not surveyed."
        return Finding(CheckOutcome.NOT_CHECKED, text, "Replace it with the airport's real terrain.", Lead.TERRAIN)
    if missing := evidence.warning(Code.TERRAIN_MISSING):
        return Finding(CheckOutcome.NOT_CHECKED, missing.sentence, _ADD_TERRAIN, Lead.TERRAIN)
    eyes: list[Position] = [evidence.scene.antenna]
    eyes += [flown.route.positions.at(step) for flown in evidence.approaches for step in (0, -1)]
    beyond = look_beyond(evidence.study, ground, eyes, evidence.monitor)
    finding = Finding(CheckOutcome.MARGINAL, "", lead=Lead.TERRAIN, value=beyond.reach_m, unit="m")
    if beyond.cut_off_azimuth_deg is not None:
        return finding._replace(
            text=f"Terrain is searched only to {ground.range_m / 1000:g} km, and higher ground beyond that hides more "
            f"of the sky in the {compass_point(beyond.cut_off_azimuth_deg)}.",
            next_step=f"Set the horizon range to {beyond.needed_range_m / 1000:g} km.",
            lead=Lead.SETTING,
            setting="terrain.range_m",
            value=ground.range_m,
            offer=Offer(f"Search {beyond.needed_range_m / 1000:g} km", {"terrain.range_m": beyond.needed_range_m}),
        )
    if beyond.edge:
        return finding._replace(
            text=f"The terrain ends {beyond.edge.distance_m / 1000:.1f} km away in the "
            f"{compass_point(beyond.edge.azimuth_deg)}, where ground of {beyond.summit_m:,.0f} m beyond the edge would "
            "hide satellites.",
            next_step=_ADD_TERRAIN,
            value=beyond.edge.distance_m,
        )
    if near := evidence.warning(Code.NEAR_GROUND):
        return finding._replace(text=near.sentence)
    text = (
        f"The terrain is known for at least {beyond.reach_m / 1000:.0f} km around. Beyond it, even ground of "
        f"{beyond.summit_m:,.0f} m would hide no satellite."
    )
    return finding._replace(outcome=CheckOutcome.PASS, text=text, lead=Lead.SETTING, setting="terrain.files")
