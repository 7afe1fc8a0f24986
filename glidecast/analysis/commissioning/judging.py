"""What the samples on one approach come to. The verdict, the command and the window all say the same."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from glidecast.analysis.commissioning.flight import FlownApproach

# A field that is measured from an aircraft is good to about this much. The figure was not checked against a standard.
MEASURING_ERROR_DB = 3.0
_IMPROVE = "Raise the broadcast antenna, move it, or add a second one. Then fly again."


class FlightFinding(NamedTuple):
    outcome: Literal["fail", "not_checked", "marginal", "pass"]
    text: str
    next_step: str = ""
    weakest_dbuv_m: float | None = None


def judge_flight(flown: FlownApproach, limits_dbuv_m: tuple[float, float]) -> FlightFinding:
    """Return the finding. A stretch that is out of its limits fails, even if another run over it was not."""
    (least, most), levels, name = limits_dbuv_m, flown.field_dbuv_m, f"approach {flown.name}"
    if not len(levels):
        text = f"No measurement lies on the judged part of {name}."
        return FlightFinding("not_checked", text, "Fly it, or check the unit and the datum of the measured heights.")
    weakest = float(levels.min())
    for is_out, worst, words in ((levels < least, weakest, "under"), (levels > most, float(levels.max()), "over")):
        if is_out.any():
            where = _where(float(flown.to_go_m[is_out].max()), float(flown.to_go_m[is_out].min()))
            text = (
                f"On {name} the measured field is {words} its limit at {int(is_out.sum()):,} of {len(levels):,} "
                f"samples, {where}. At worst it is {worst:.1f} dBµV/m."
            )
            advice = _IMPROVE if words == "under" else "Move the broadcast antenna further away, or lower its power."
            return FlightFinding("fail", text, advice, weakest)
    if flown.gaps_m:
        more = f", and on {len(flown.gaps_m) - 1} more stretches" if flown.gaps_m[1:] else ""
        text = f"On {name} nothing was measured {_where(*flown.gaps_m[0])}{more}."
        return FlightFinding("not_checked", text, "Fly the whole approach.", weakest)
    if flown.lacks_runway:
        text = f"The service type needs the field over the runway of {name}, but the study does not know that runway."
        return FlightFinding("not_checked", text, "Add it to the runways of the study.", weakest)
    text = (
        f"The weakest field measured on {name} is {weakest:.1f} dBµV/m, which is {weakest - least:.1f} dB above the "
        "required minimum."
    )
    if weakest - least < MEASURING_ERROR_DB:
        text += f" A measurement in flight is good to about {MEASURING_ERROR_DB:g} dB."
        return FlightFinding("marginal", text, _IMPROVE, weakest)
    return FlightFinding("pass", text, "", weakest)


def _where(from_m: float, to_m: float) -> str:
    first, last = (f"{abs(to_go_m) / 1000:.1f} km {'past' if to_go_m < 0 else 'before'}" for to_go_m in (from_m, to_m))
    return f"{first} the threshold" if first == last else f"from {first} to {last} the threshold"
