"""The [raim] table."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from glidecast.study.fields import LOWER, Flag, Number, Table, setting


def _limit(title: str, help: str, within: tuple[float, float], unit: str = "") -> Any:
    return setting(None, title, help, unit=unit, within=within, unset="by operation")


def _mask(system: str) -> Any:
    help = (
        f"The receiver uses no {system} satellite below this elevation. It has an effect only if it is higher than the "
        "mask angle under Terrain."
    )
    return setting(None, f"{system} mask", help, unit="°", within=(0, 89), unset="as the terrain's")


def _ura(system: str, defaults: str, unchecked: bool = False) -> Any:
    help = (
        f"The user range accuracy (URA) is the standard deviation that bounds the clock and orbit errors of {system}. "
        f"If you leave it out, it is {defaults}."
    )
    return setting(
        None, f"{system} URA", help, unit="m", within=(0.01, 100), unset="by frequencies", unchecked=unchecked
    )


def _p_sat(system: str, default: float, unchecked: bool = False) -> Any:
    help = f"This is the probability that any one {system} satellite is faulty at a given moment."
    return setting(default, f"{system} P_sat", help, within=(1e-12, 0.01), unchecked=unchecked)


def _p_const(system: str, default: float, unchecked: bool = False) -> Any:
    help = f"This is the probability that a fault affects all {system} satellites at a given moment."
    return setting(default, f"{system} P_const", help, within=(0, 0.01), unchecked=unchecked)


class Raim(Table):
    """Receiver autonomous integrity monitoring (RAIM), which gives integrity without a ground station."""

    operation: Annotated[Literal["rnp-0.3", "apv-i", "lpv-200", "custom"], LOWER] = setting(
        "rnp-0.3", "Operation",
        "The alert limits and the integrity risk are those of this operation. The choice custom has the HAL and the "
        "risk of lpv-200 and no vertical limit, until you give your own.",
    )  # fmt: skip
    method: Annotated[Literal["raim", "araim"], LOWER] = setting(
        "raim", "Method",
        "This is how the receiver detects a faulty satellite. The method raim tests the weighted residuals, and araim "
        "is advanced RAIM with baseline solution separation.",
    )  # fmt: skip
    exclusion: Flag = setting(
        False, "Exclusion",
        "If this is on, the receiver must be able to exclude a faulty satellite as well as detect it. The protection "
        "levels must then also hold with any one satellite left out.",
    )  # fmt: skip
    frequencies: Annotated[Literal["single", "dual"], LOWER] | None = setting(
        None, "Frequencies",
        "With single, the receiver uses L1 alone. With dual, it uses GPS L1/L5 and Galileo E1/E5b. If you leave this "
        "out, ARAIM and operations with a vertical limit use dual.",
        unset="by operation",
    )  # fmt: skip
    hal_m: Number | None = _limit(
        "HAL", "The horizontal alert limit (HAL) is the largest horizontal protection level that the operation allows.",
        (1, 20_000), "m",
    )  # fmt: skip
    val_m: Number | None = _limit(
        "VAL", "The vertical alert limit (VAL) is the largest vertical protection level that the operation allows.",
        (1, 20_000), "m",
    )  # fmt: skip
    integrity_risk: Number | None = _limit(
        "Integrity risk",
        "This is the largest allowed probability that the error exceeds the limits with no alert. It is per hour for "
        "rnp-0.3, and per approach for the other operations.",
        (1e-12, 0.1),
    )  # fmt: skip
    false_alert: Number | None = _limit(
        "False alert", "This is the probability, per test, that RAIM raises an alert although no satellite is faulty.",
        (1e-12, 0.1),
    )  # fmt: skip
    correlation_s: Number = setting(
        120.0, "Correlation time",
        "Range errors are taken to be independent after this time. It converts a rate of false alerts into a "
        "probability per test.",
        unit="s", within=(1, 3600),
    )  # fmt: skip
    p_md: Number | None = setting(
        None, "Missed detection",
        "RAIM's protection levels are sized so that a fault is missed with at most this probability.",
        within=(1e-12, 0.5), unset="from the risk",
    )  # fmt: skip
    common_mode_risk: Number = setting(
        0.0, "Common-mode risk",
        "This part of the integrity risk is set aside for faults that affect several satellites at once. It is "
        "subtracted before the probability of missed detection is derived, and is per hour or per approach as the "
        "integrity risk is.",
        within=(0, 0.1),
    )  # fmt: skip
    faults: Annotated[Literal["single", "dual", "all"], LOWER] | None = setting(
        None, "Fault sets",
        "RAIM's protection levels cover these faults: single is one satellite, dual is also two at once, and all is "
        "also whole constellations. If you leave this out, dual faults are covered when they are too likely to "
        "ignore.",
        unset="as needed",
    )  # fmt: skip
    bound: Annotated[Literal["bias_and_noise", "bias"], LOWER] = setting(
        "bias_and_noise", "Bound",
        "With bias_and_noise, the protection level allows for the fault and for noise (equation 9 of Bang et al.). "
        "With bias, it allows for the fault alone (their equation 10), which is not a safe bound.",
    )  # fmt: skip
    risk_against: Annotated[Literal["hpl", "hal"], LOWER] = setting(
        "hpl", "Risk against",
        "The integrity risk is computed for an error beyond the horizontal protection level (hpl), or beyond the "
        "fixed alert limit (hal).",
    )  # fmt: skip
    gps_mask_deg: Number | None = _mask("GPS")
    gps_ura_m: Number | None = _ura("GPS", "2.5 m on one frequency and 0.85 m on two")
    gps_p_sat: Number = _p_sat("GPS", 1e-5)
    gps_p_const: Number = _p_const("GPS", 1e-8, unchecked=True)
    galileo_mask_deg: Number | None = _mask("Galileo")
    galileo_ura_m: Number | None = _ura("Galileo", "6 m on one frequency and 0.85 m on two", unchecked=True)
    galileo_p_sat: Number = _p_sat("Galileo", 1e-5, unchecked=True)
    galileo_p_const: Number = _p_const("Galileo", 1e-4, unchecked=True)
    glonass_mask_deg: Number | None = _mask("GLONASS")
    glonass_ura_m: Number | None = _ura("GLONASS", "18 m, on one frequency only")
    glonass_p_sat: Number = _p_sat("GLONASS", 1e-4)
    glonass_p_const: Number = _p_const("GLONASS", 1e-4)
    ure_share: Number = setting(
        2 / 3, "URE over URA",
        "ARAIM takes the expected clock and orbit error, the user range error (URE), to be this share of the URA.",
        within=(0.01, 1),
    )  # fmt: skip
    nominal_bias_m: Number = setting(
        0.5, "Nominal bias",
        "ARAIM allows for a bias of up to this size in every range, even when no satellite is faulty.",
        unit="m", within=(0, 20),
    )  # fmt: skip
    combined_faults: Flag = setting(
        True, "Combined faults",
        "If this is on, ARAIM allows for a constellation and another satellite failing at once. The baseline "
        "algorithm of 2012 leaves that case out.",
    )  # fmt: skip
