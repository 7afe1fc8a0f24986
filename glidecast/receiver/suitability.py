"""Whether a surveyed site is suitable for a reference antenna of a given ground accuracy designator (GAD)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from glidecast.orbits.wording import how_long, listed
from glidecast.receiver.measurement import OVERSTATED_FROM_S, WHOLE_DAY_S, Measurement
from glidecast.receiver.multipath import GADS, Sector, sector_gad, worst_ratios, worst_sector

Outcome = Literal["suitable", "marginal", "unsuitable", "not_shown"]

# These limits are Glidecast's own rules of thumb, and come from no standard. An obstruction above the first makes a
# site marginal. One above the second, over at least the given width of azimuth, makes it unsuitable.
MARGINAL_OBSTRUCTION_DEG = 10.0
UNSUITABLE_OBSTRUCTION_DEG, UNSUITABLE_WIDTH_DEG = 30.0, 5

# The first of these that has a finding is the outcome.
_CONCLUSIONS: dict[Outcome, str] = {
    "unsuitable": "The site is unsuitable for GAD {}",
    "not_shown": "The survey does not show whether the site is suitable for GAD {}",
    "marginal": "The site is marginal for GAD {}",
    "suitable": "The site is suitable for GAD {}",
}


class Suitability(NamedTuple):
    """The judgement of a site for one designator."""

    outcome: Outcome
    sentence: str  # Complete sentences that give the finding and say what to do.
    worst_ratio: float | None  # Of the worst sector's error to the GAD's curve; None if no sector was judged.


class _Finding(NamedTuple):
    outcome: Outcome
    sentence: str
    advice: str = ""


def suitability(measurement: Measurement, gad: str) -> Suitability:
    """Judge a site for the designator "A", "B" or "C", by its multipath in each sector and by its obstructions.

    A fault that the recording shows makes the site unsuitable, even if the recording is incomplete. A site is suitable
    only if the recording is complete enough to have shown a fault.
    """
    if invalidating := next((warning for warning in measurement.warnings if warning.voids), None):
        return Suitability("not_shown", f"{conclusion('not_shown', gad)}. {invalidating.sentence}", None)
    findings = [*_multipath(measurement, gad), *_obstructions(measurement), *_gaps(measurement)]
    order = list(_CONCLUSIONS)
    outcome = min((finding.outcome for finding in findings), key=order.index)
    advice = dict.fromkeys(finding.advice for finding in findings if finding.outcome == outcome and finding.advice)
    sentences = [f"{conclusion(outcome, gad)}.", *(finding.sentence for finding in findings), *advice]
    worst = worst_sector(measurement.sectors or (), gad)
    return Suitability(outcome, " ".join(sentences), worst.ratio(gad) if worst else None)


def conclusion(outcome: Outcome, gad: str) -> str:
    """Return the sentence that states an outcome, without its full stop."""
    return _CONCLUSIONS[outcome].format(gad)


def _multipath(measurement: Measurement, gad: str) -> Iterator[_Finding]:
    """Yield the findings on multipath, by sector and by band of elevation."""
    if measurement.gad is None:
        yield _Finding("not_shown", "The recording gives no measure of multipath.", _RECORD_A_DAY)
        return
    sectors = measurement.sectors or ()
    worst = worst_sector(sectors, gad)
    exceeding = worst_sector([sector for sector in sectors if sector.clearly_exceeds(gad)], gad)
    remedy = _remedy(measurement, gad)
    if measurement.sectors is None:
        sentence = "The sectors of the sky were not checked, because this saved survey does not hold them."
        yield _Finding("not_shown", sentence, "Survey the original recording again.")
    elif worst is None:
        yield _Finding("not_shown", "No sector of the sky has enough samples to be checked.", _RECORD_A_DAY)
    else:
        sentence = f"The worst sector is {_error_in(worst, gad)}."
        if exceeding and exceeding is not worst:
            sentence += f" A sector with more samples is {_error_in(exceeding, gad)}."
        if exceeding:
            yield _Finding("unsuitable", sentence, remedy)
        elif worst.ratio(gad) > 1:
            yield _Finding("marginal", f"{sentence} The samples are too few to be sure of that.", _RECORD_MORE)
        else:
            yield _Finding("suitable", sentence)

    least, ratio, most = (worst_ratios(measurement.bins, bound)[gad] for bound in (0, None, 1))
    sentence = f"Over all azimuths, the error in the worst band of elevation is {ratio:.2f} times the curve"
    if least > 1:
        yield _Finding("unsuitable", f"{sentence}.", remedy)
    elif most > 1 and not exceeding:
        yield _Finding("marginal", f"{sentence}, which is too close to it to be sure.", _RECORD_MORE)


_RECORD_A_DAY = "Record a whole day of GPS code and carrier on two frequencies, at one epoch a second."
_RECORD_MORE = "Record for longer, at one epoch a second, or try another site."


def _error_in(sector: Sector, gad: str) -> str:
    return f"at {sector.title}, where the error is {sector.ratio(gad):.2f} times the GAD {gad} curve"


def _remedy(measurement: Measurement, gad: str) -> str:
    """Return the advice for a site whose multipath is too large."""
    allowed = (measurement.gad, sector_gad(measurement.sectors or ()) or measurement.gad)
    lower = [other for other in GADS if other < gad and all(best in GADS and other <= best for best in allowed)]
    is_blocked = any(finding.outcome == "unsuitable" for finding in _obstructions(measurement))
    otherwise = f", or plan with GAD {lower[-1]}" if lower and not is_blocked else ""
    advice = f"Remove the reflector or move the antenna{otherwise}."
    if measurement.interval_s > OVERSTATED_FROM_S:
        advice += (
            f" Epochs {measurement.interval_s:g} s apart overstate the error, so a recording at one epoch a second "
            "may give a better result."
        )
    return advice


def _obstructions(measurement: Measurement) -> Iterator[_Finding]:
    """Yield a finding if the measured horizon is high enough to matter."""
    obstruction_deg = measurement.horizon.obstruction_deg
    if obstruction_deg.max() <= MARGINAL_OBSTRUCTION_DEG:
        return
    sentence = (
        f"An obstruction reaches {obstruction_deg.max():.0f}° at azimuth {obstruction_deg.argmax()}°, and the horizon "
        f"is above {MARGINAL_OBSTRUCTION_DEG:g}° over {np.count_nonzero(obstruction_deg > MARGINAL_OBSTRUCTION_DEG)}° "
        "of azimuth."
    )
    if np.count_nonzero(obstruction_deg > UNSUITABLE_OBSTRUCTION_DEG) >= UNSUITABLE_WIDTH_DEG:
        yield _Finding("unsuitable", sentence, "Choose a site with a more open sky, or raise the antenna.")
    else:
        yield _Finding("marginal", sentence, "Give the measured horizon to the antenna, and check the availability.")


def _gaps(measurement: Measurement) -> Iterator[_Finding]:
    """Yield what the recording has left unexamined."""
    if not measurement.horizon.is_enough:
        sentence = f"The horizon is known in only {measurement.horizon.known_share:.0%} of directions."
        yield _Finding("not_shown", sentence, _RECORD_A_DAY)
    if measurement.gad is None:
        return
    outcome: Outcome = "not_shown" if measurement.gad_confidence == "provisional" else "marginal"
    if measurement.recorded_s < WHOLE_DAY_S:
        sentence = f"In {how_long(measurement.recorded_s)} the satellites crossed only part of the sky."
        yield _Finding(outcome, sentence, _RECORD_A_DAY)
    if not measurement.two_frequencies:
        yield _Finding(outcome, "With L1 alone, slow multipath is not seen.", _RECORD_A_DAY)
    if unjudged := [f"{band.from_deg:g}° to {band.to_deg:g}°" for band in measurement.bins if not band.is_judged]:
        sentence = f"Multipath was not checked at {listed(unjudged)} of elevation."
        yield _Finding(outcome, sentence, "Record a whole day with the receiver's mask at 5° or lower.")
