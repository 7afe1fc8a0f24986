"""The [raim] table."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from glidecast.study.fields import LOWER, Flag, Number, Table, setting


def _limit(title: str, help: str, within: tuple[float, float], unit: str = "") -> Any:
    return setting(None, title, help, unit=unit, within=within, unset="by operation")


def _mask(system: str) -> Any:
    help = f"For {system} alone. It counts where it is higher than terrain.mask_deg."
    return setting(None, f"{system} mask", help, unit="°", within=(0, 89), unset="as the terrain's")


def _ura(system: str, defaults: str, unchecked: bool = False) -> Any:
    help = f"The standard deviation that bounds the clock and orbit errors of {system}: {defaults}."
    return setting(
        None, f"{system} URA", help, unit="m", within=(0.01, 100), unset="by frequencies", unchecked=unchecked
    )


def _p_sat(system: str, default: float, unchecked: bool = False) -> Any:
    help = f"The probability that a given {system} satellite is faulty."
    return setting(default, f"{system} P_sat", help, within=(1e-12, 0.01), unchecked=unchecked)


def _p_const(system: str, default: float, unchecked: bool = False) -> Any:
    help = f"The probability of a fault of all {system} satellites at once."
    return setting(default, f"{system} P_const", help, within=(0, 0.01), unchecked=unchecked)


class Raim(Table):
    """Integrity without a ground station."""

    operation: Annotated[Literal["rnp-0.3", "apv-i", "lpv-200", "custom"], LOWER] = setting(
        "rnp-0.3", "Operation",
        "Whose limits apply. custom has the HAL and risk of lpv-200 and no vertical limit, until you give your own.",
    )  # fmt: skip
    method: Annotated[Literal["raim", "araim"], LOWER] = setting(
        "raim", "Method", "raim tests the weighted residuals; araim is baseline solution separation."
    )
    exclusion: Flag = setting(
        False, "Exclusion", "Detection and exclusion: the levels must also hold with any one satellite left out."
    )
    frequencies: Annotated[Literal["single", "dual"], LOWER] | None = setting(
        None, "Frequencies",
        "single is L1 alone; dual is GPS L1/L5 and Galileo E1/E5b. Unless given, ARAIM and operations with a "
        "vertical limit use dual.",
        unset="by operation",
    )  # fmt: skip
    hal_m: Number | None = _limit("HAL", "The horizontal alert limit.", (1, 20_000), "m")
    val_m: Number | None = _limit("VAL", "The vertical alert limit.", (1, 20_000), "m")
    integrity_risk: Number | None = _limit(
        "Integrity risk", "The probability allowed for an error beyond the limits with no alert.", (1e-12, 0.1)
    )
    false_alert: Number | None = _limit("False alert", "RAIM's probability of a false alert in a test.", (1e-12, 0.1))
    correlation_s: Number = setting(
        120.0, "Correlation time", "Of the range errors. It turns a rate of false alerts into one for each test.",
        unit="s", within=(1, 3600),
    )  # fmt: skip
    p_md: Number | None = setting(
        None, "Missed detection", "The probability of missing a fault, for which RAIM's levels are sized.",
        within=(1e-12, 0.5), unset="from the risk",
    )  # fmt: skip
    common_mode_risk: Number = setting(
        0.0, "Common-mode risk", "Taken off the integrity risk before the missed-detection probability is derived.",
        within=(0, 0.1),
    )  # fmt: skip
    faults: Annotated[Literal["single", "dual", "all"], LOWER] | None = setting(
        None, "Fault sets",
        "What RAIM's levels cover: single faults; also dual; or all, with whole constellations. Unless given, "
        "dual faults are covered when they are too likely to leave out.",
        unset="as needed",
    )  # fmt: skip
    bound: Annotated[Literal["bias_and_noise", "bias"], LOWER] = setting(
        "bias_and_noise",
        "Bound",
        "bias_and_noise is Bang's equation 9. bias is equation 10, which is not a safe bound.",
    )
    risk_against: Annotated[Literal["hpl", "hal"], LOWER] = setting(
        "hpl", "Risk against", "The integrity risk is that of an error beyond the HPL, or beyond the fixed HAL."
    )
    gps_mask_deg: Number | None = _mask("GPS")
    gps_ura_m: Number | None = _ura("GPS", "2.5 m on one frequency, 0.85 m on two")
    gps_p_sat: Number = _p_sat("GPS", 1e-5)
    gps_p_const: Number = _p_const("GPS", 1e-8, unchecked=True)
    galileo_mask_deg: Number | None = _mask("Galileo")
    galileo_ura_m: Number | None = _ura("Galileo", "6 m on one frequency, 0.85 m on two", unchecked=True)
    galileo_p_sat: Number = _p_sat("Galileo", 1e-5, unchecked=True)
    galileo_p_const: Number = _p_const("Galileo", 1e-4, unchecked=True)
    glonass_mask_deg: Number | None = _mask("GLONASS")
    glonass_ura_m: Number | None = _ura("GLONASS", "18 m, on one frequency only")
    glonass_p_sat: Number = _p_sat("GLONASS", 1e-4)
    glonass_p_const: Number = _p_const("GLONASS", 1e-4)
    ure_share: Number = setting(
        2 / 3, "URE over URA", "ARAIM: the expected clock and orbit error, as a share of the URA.", within=(0.01, 1)
    )
    nominal_bias_m: Number = setting(
        0.5, "Nominal bias", "ARAIM: the largest bias of a range with no fault.", unit="m", within=(0, 20)
    )
    combined_faults: Flag = setting(
        True, "Combined faults",
        "ARAIM: allow for a constellation and another satellite failing at once, which the 2012 baseline leaves out.",
    )  # fmt: skip
