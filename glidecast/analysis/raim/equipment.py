"""The satellites, the receiver and the fault detector of a RAIM study, made ready for the kernels."""

from __future__ import annotations

import math
from dataclasses import dataclass

from glidecast.analysis.raim.model import RaimModel, raim_model
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.raim.araim_kernel import Separation
from glidecast.raim.budget import System
from glidecast.raim.geometry_kernel import UNMONITORED_SHARE
from glidecast.raim.levels_kernel import Detector
from glidecast.raim.residual_kernel import ResidualTest, threshold_tables
from glidecast.raim.sight_kernel import Receiver, new_receiver
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import Constellation, load_constellation
from glidecast.study.schema import Study

_HORIZONTAL_SHARE = 0.02
# About the most of a constellation that is in view at once.
_SHARE_IN_VIEW = 0.45


@dataclass(frozen=True, eq=False)
class Equipment:
    model: RaimModel
    constellation: Constellation
    systems: tuple[System, ...]  # Those that the orbits hold.
    receiver: Receiver
    warnings: tuple[Doubt, ...]

    @property
    def signals(self) -> str:
        return (
            f"{' + '.join(SYSTEM_NAMES[system.letter] for system in self.systems)}, {self.model.frequencies} frequency"
        )

    @property
    def risk(self) -> float:
        """The part of the integrity risk that is left after common-mode faults, per hour or per approach."""
        return self.model.operation.integrity_risk - self.model.settings.common_mode_risk

    @property
    def residual_test(self) -> ResidualTest:
        settings = self.model.settings
        dual_over = {None: UNMONITORED_SHARE * self.risk, "single": math.inf}.get(settings.faults, 0.0)
        return ResidualTest(
            *threshold_tables(self.model.false_alert),
            p_md=settings.p_md or math.nan,
            risk=self.risk,
            dual_over=dual_over,
            constellations=settings.faults == "all",
            with_noise=settings.bound == "bias_and_noise",
        )

    @property
    def detector(self) -> Detector:
        model, settings = self.model, self.model.settings
        if not model.is_araim:
            return Detector(self.residual_test, settings.exclusion, model.operation)
        test = Separation(
            0.0, self.risk, nominal_bias_m=settings.nominal_bias_m, combined_faults=settings.combined_faults
        )
        if model.operation.vertical:
            horizontal_risk = self.risk * _HORIZONTAL_SHARE
            test = test._replace(vertical_risk=self.risk - horizontal_risk, horizontal_risk=horizontal_risk)
        else:
            test = test._replace(horizontal_false_alert=model.false_alert)
        return Detector(test, settings.exclusion, model.operation)

    @property
    def covers_constellations(self) -> bool:
        """Whether the levels bound a fault of a whole constellation."""
        return self._monitors_constellations and len(self.systems) > 1

    @property
    def _monitors_constellations(self) -> bool:
        return self.model.is_araim or self.model.settings.faults == "all"

    def level_warnings(self) -> list[Doubt]:
        """Return warnings where the protection levels promise less than they seem to."""
        settings = self.model.settings
        prone = [system for system in self.systems if system.p_const > UNMONITORED_SHARE * self.risk]
        names = " or ".join(SYSTEM_NAMES[system.letter] for system in prone)
        warnings = []
        if prone and not self._monitors_constellations:
            warnings.append(
                Doubt(
                    Code.RAIM_NOT_COVERED,
                    f"RAIM's levels do not cover a fault of all {names} satellites at once, though it is too likely to "
                    f"leave out. {phrases.COVER_ALL_FAULTS}.",
                )
            )
        elif prone and len(self.systems) == 1:
            warnings.append(
                Doubt(
                    Code.RAIM_NOT_COVERED,
                    f"With {names} alone, a fault of the whole constellation cannot be detected. Add another "
                    "constellation.",
                    "orbits.sources",
                )
            )
        elif len(self.systems) == 1 and self.model.operation.vertical:
            warnings.append(
                Doubt(
                    Code.RAIM_NOT_COVERED,
                    "With one constellation, vertical guidance assumes that the constellation never fails as a whole, "
                    "because no test can detect such a fault.",
                    "orbits.sources",
                )
            )
        if self.model.is_araim:
            return warnings
        if settings.bound == "bias":
            warnings.append(
                Doubt(
                    Code.RAIM_NOT_COVERED,
                    "Equation 10 of Bang et al. makes no allowance for noise, so errors beyond these levels can go "
                    "undetected.",
                    "raim.bound",
                )
            )
        if settings.faults == "single" and self._one_fault() ** 2 / 2 > self.risk:
            warnings.append(
                Doubt(
                    Code.RAIM_NOT_COVERED,
                    "Two faults at once can be more likely than the integrity risk allows. "
                    f"{phrases.COVER_DUAL_FAULTS}.",
                )
            )
        if settings.p_md and settings.p_md * self._one_fault() > 2 * self.risk:
            warnings.append(
                Doubt(
                    Code.RAIM_NOT_COVERED,
                    f"{phrases.MISSED_DETECTION_TOO_LARGE}. Leave it out, so that it is derived from the risk.",
                    "raim.p_md",
                )
            )
        return warnings

    def _one_fault(self) -> float:
        """Return about the largest probability that one of the satellites in view is faulty."""
        p_sat = {system.letter: system.p_sat for system in self.systems}
        return _SHARE_IN_VIEW * sum(p_sat[name[0]] for name in self.constellation.tracks.satellites)


def load_equipment(study: Study, monitor: Monitor, duration_s: float | None = None) -> Equipment:
    model = raim_model(study)
    letters = [system.letter for system in model.systems]
    user = f"{model.frequencies}-frequency RAIM"
    try:
        constellation = load_constellation(study, letters, len(letters), user, monitor, duration_s)
    except InputError as error:
        if error.place == "orbits.sources":
            error.mend = phrases.USE_ONE_FREQUENCY if model.dual_frequency else "Add such orbits"
        raise
    held = {name[0] for name in constellation.tracks.satellites}
    systems = tuple(system for system in model.systems if system.letter in held)
    warnings = list(constellation.warnings)
    if model.dual_frequency:
        warnings.append(
            Doubt(
                Code.NOT_STANDARDISED,
                "Dual-frequency figures assume that every satellite sends two frequencies, with the small errors "
                "expected of modernised systems. They are for planning ahead, not for today's receivers.",
                "raim.frequencies",
            )
        )
    if any(system.mask_deg < 5 for system in systems):
        warnings.append(
            Doubt(
                Code.MODEL_STRETCHED,
                "RAIM's error models hold from 5° of elevation up; lower satellites get extrapolated errors.",
                "terrain.mask_deg",
            )
        )
    tracks = constellation.tracks
    receiver = new_receiver(tracks.pieces, tracks.satellites, systems, model.dual_frequency, study.raim.ure_share)
    return Equipment(model, constellation, systems, receiver, tuple(warnings))
