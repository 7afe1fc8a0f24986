"""What the RAIM world runs come to."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from glidecast.analysis.prediction.result import Spread
from glidecast.analysis.raim.tables import CurvePoint, tables_summary
from glidecast.analysis.world.grid import Span, WorldMap
from glidecast.geo.time_scales import format_utc
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary

if TYPE_CHECKING:
    from glidecast.analysis.raim.equipment import Equipment


@dataclass(frozen=True, eq=False, repr=False)
class RaimWorld(Warned):
    """The result of a RAIM world run. A sample is one place at one epoch, and spreads are over those with a value."""

    equipment: Equipment
    span: Span
    map: WorldMap
    warnings: list[Doubt]
    satellites: Spread
    unavailable_samples: int

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.map.grid.places} places, {self.span.epochs} epochs>"

    @property
    def samples(self) -> int:
        return self.map.grid.places * self.span.epochs

    def summary(self) -> dict[str, Any]:
        """The figures, as the command's JSON has them."""
        model = self.equipment.model.summary()
        return {
            **{key: value for key, value in model.items() if key not in ("method", "exclusion")},
            "signals": self.equipment.signals,
            "start": format_utc(self.equipment.constellation.start),
            "places": self.map.grid.places,
            "epochs": self.span.epochs,
            "step_s": self.span.step_s,
            "satellites": self.satellites._asdict(),
            "unavailable_samples": self.unavailable_samples,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        """Write a table with a row for each place."""
        self.map.write_csv(path)


@dataclass(frozen=True, eq=False, repr=False)
class WorldBias(RaimWorld):
    critical_bias_m: Spread  # Of each sample's smallest, over its satellites and both limits.
    curve: tuple[CurvePoint, ...]
    fault_free_failures: int  # Samples that break the risk with no fault, whose critical bias is 0.
    p_sat: float  # The mean over the satellites in view.

    def summary(self) -> dict[str, Any]:
        equipment = self.equipment
        return {
            "critical_bias_m": self.critical_bias_m._asdict(),
            "curve": [point._asdict() for point in self.curve],
            "fault_free_failures": self.fault_free_failures,
            **tables_summary(equipment.model, equipment.systems, round(self.satellites.mean or 0), self.p_sat),
            **super().summary(),
        }


@dataclass(frozen=True, eq=False, repr=False)
class WorldRisk(RaimWorld):
    """Maxima are None where no sample is available. Shares count an unavailable sample as not within."""

    max_phmi: float | None
    max_dual_pmd: float | None
    max_pmd: dict[str, float | None]  # By kind of fault.
    max_unlisted: float | None  # The probability of faults beyond the hypotheses, such as three at once.
    phmi_within: float
    dual_pmd_within: float
    pmd_requirement: float
    limit_m: Spread  # The HPL, or the fixed limit.

    def summary(self) -> dict[str, Any]:
        settings = self.equipment.model.settings
        names = ("max_phmi", "max_dual_pmd", "max_pmd", "max_unlisted", "phmi_within", "dual_pmd_within")
        return {
            **{name: getattr(self, name) for name in (*names, "pmd_requirement")},
            "risk_against": settings.risk_against,
            "bound": settings.bound,
            "limit_m": self.limit_m._asdict(),
            **super().summary(),
        }
