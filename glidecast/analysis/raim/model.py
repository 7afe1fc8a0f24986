"""A study's [raim] table, with every default worked out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.raim.budget import System
from glidecast.raim.operations import OPERATIONS, Operation
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.tables.raim import Raim

_SINGLE_FREQUENCY_URA_M = {"G": 2.5, "E": 6.0, "R": 18.0}
_DUAL_FREQUENCY_URA_M = {"G": 0.85, "E": 0.85}
_CUSTOM = OPERATIONS["lpv-200"]._replace(name="Custom", val_m=math.inf, emt_m=math.inf, accuracy_m=math.inf)


@dataclass(frozen=True)
class RaimModel:
    settings: Raim
    operation: Operation
    dual_frequency: bool
    systems: tuple[System, ...]  # All that have a model on these frequencies.
    false_alert: float  # In one test.

    @property
    def is_araim(self) -> bool:
        return self.settings.method == "araim"

    @property
    def name(self) -> str:
        return self.settings.method.upper() + (" with exclusion" if self.settings.exclusion else "")

    @property
    def frequencies(self) -> str:
        return "dual" if self.dual_frequency else "single"

    def summary(self) -> dict[str, Any]:
        return {
            "method": self.settings.method,
            "exclusion": self.settings.exclusion,
            "operation": self.operation.name,
            "frequencies": self.frequencies,
            "hal_m": self.operation.hal_m,
            "val_m": finite(self.operation.val_m),
            "integrity_risk": self.operation.integrity_risk,
        }


def finite(value: float) -> float | None:
    """Return the value, or None if it is infinite or NaN, which JSON cannot hold."""
    return float(value) if math.isfinite(value) else None


def raim_model(study: Study) -> RaimModel:
    settings = study.raim
    operation = _operation(settings)
    if settings.common_mode_risk >= operation.integrity_risk:
        raise InputError(
            f"The common-mode risk uses up the whole integrity risk of {operation.integrity_risk:g}",
            place="raim.common_mode_risk",
            setting="raim.common_mode_risk",
            mend="Lower the common-mode risk",
        )
    dual = settings.frequencies == "dual" if settings.frequencies else operation.vertical or settings.method == "araim"
    systems = tuple(
        _system(study, letter, ura_m)
        for letter, ura_m in (_DUAL_FREQUENCY_URA_M if dual else _SINGLE_FREQUENCY_URA_M).items()
    )
    false_alert = settings.false_alert or operation.false_alert_per_test(settings.correlation_s)
    return RaimModel(settings, operation, dual, systems, false_alert)


def _operation(settings: Raim) -> Operation:
    standard = OPERATIONS.get(settings.operation, _CUSTOM)
    given = {key: getattr(settings, key) for key in ("hal_m", "val_m", "integrity_risk")}
    operation = standard._replace(**{key: value for key, value in given.items() if value is not None})
    return operation if standard in (operation, _CUSTOM) else operation._replace(name=f"{standard.name} (changed)")


def _system(study: Study, letter: str, ura_m: float) -> System:
    def own(key: str) -> Any:
        return getattr(study.raim, f"{SYSTEM_NAMES[letter].lower()}_{key}")

    mask_deg = max(own("mask_deg") or 0.0, study.terrain.mask_deg)
    return System(letter, mask_deg, own("ura_m") or ura_m, own("p_sat"), own("p_const"))
