"""The tables of a study that set its conditions: time, orbits, terrain, aircraft and service."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from glidecast.orbits.built_in import FLOWN_DATE
from glidecast.orbits.outages import MAX_PROBABILITIES, OUTAGE_MODELS
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.study.fields import (
    LOWER,
    ONE_OR_MANY,
    UPPER,
    Count,
    FileName,
    Flag,
    Number,
    SatelliteId,
    Table,
    Utc,
    setting,
)

MAX_EPOCHS = 10_000_000
NO_TERRAIN = Doubt(Code.NO_TERRAIN, "The study has no terrain, so no mountain is counted.")

_Files = Annotated[tuple[FileName, ...], Field(max_length=2000), ONE_OR_MANY]


class Time(Table):
    """The span of the prediction."""

    start: Utc | None = setting(
        None, "Start", "In UTC, such as 2026-08-17T00:00:00Z.", kind="time", unset="epoch of the orbits"
    )
    duration_s: Number = setting(
        86400.0, "Duration", "Satellite geometry repeats daily for GPS, and every ten days for Galileo.",
        unit="s", within=(1, 366 * 86400),
    )  # fmt: skip
    step_s: Number = setting(1.0, "Step", "The time between epochs.", unit="s", within=(0.1, 86400))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (epochs := self.duration_s / self.step_s) > MAX_EPOCHS:
            raise ValueError(
                f"duration_s and step_s give {epochs:,.0f} epochs; the limit is {MAX_EPOCHS:,}. "
                "Shorten the duration or lengthen the step"
            )
        return self


class PlannedOutage(Table):
    """A satellite outage entered by hand."""

    satellite: SatelliteId = setting(..., "Satellite", "Its system's letter and number, such as G13.")
    start: Utc = setting(..., "Start", "In UTC.", kind="time")
    end: Utc | None = setting(None, "End", "In UTC.", kind="time", unset="until further notice")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise ValueError("The outage ends before it starts. Give a later end, or none")
        return self


class Orbits(Table):
    """The satellites."""

    sources: Annotated[_Files, Field(min_length=1)] = setting(
        ("gps-24",), "Sources",
        f"Orbit files, or the built-in gps-flown (the real GPS of {FLOWN_DATE}), gps-24, gps-27, galileo-24, "
        "galileo-27 and glonass-24. Several combine.",
        kind="files",
    )  # fmt: skip
    notices: _Files = setting(
        (), "Notices", "NANU, NAGU and Satellite Outage Files, or folders of them.", kind="files", unset="none"
    )
    exclude: Annotated[tuple[SatelliteId, ...], ONE_OR_MANY] = setting(
        (), "Taken out", "Satellites to leave out, such as G13.", kind="names", unset="none"
    )
    outages: str | tuple[float, ...] = setting(
        "standard", "Random outages",
        "For long-term availability: standard, recorded, ifor, none, or the probabilities that 0, 1, 2, ... "
        "satellites of a constellation are out.",
        kind="probabilities", unchecked=True,
    )  # fmt: skip
    outage_file: FileName | None = setting(
        None, "Outage file",
        "A GPS Satellite Outage File. Its last ten years give the probabilities, in place of Random outages.",
        kind="file", unset="none",
    )  # fmt: skip
    planned_outages: tuple[PlannedOutage, ...] = Field(
        (), alias="planned_outage", title="Planned outages", max_length=2000
    )

    @property
    def outage_probabilities(self) -> tuple[float, ...]:
        """Those of `outages` alone. A prediction takes them from outage_model, which also reads `outage_file`."""
        return OUTAGE_MODELS[self.outages] if isinstance(self.outages, str) else self.outages

    @field_validator("outages", mode="before")
    @classmethod
    def _check_outages(cls, value: Any) -> Any:
        if isinstance(value, str) and value.lower() in OUTAGE_MODELS:
            return value.lower()
        if not isinstance(value, list | tuple) or not all(type(p) in (int, float) for p in value):
            raise ValueError(f"{value!r} is not known. Use {', '.join(OUTAGE_MODELS)} or a list of probabilities")
        if len(value) > MAX_PROBABILITIES or not all(0 <= p <= 1 for p in value) or not abs(sum(value) - 1) <= 1e-6:
            raise ValueError(
                f"These {len(value)} probabilities sum to {sum(value):.8g}. "
                f"Give at most {MAX_PROBABILITIES}, each from 0 to 1, that sum to 1"
            )
        return value


class _RasterFacts(Table):
    crs: str | None = setting(
        None, "CRS", "For files that do not state their coordinate system, such as EPSG:31287.",
        unset="as in the file",
    )  # fmt: skip
    height_unit: Annotated[Literal["m", "ft"], LOWER] | None = setting(
        None, "Height unit", "For files that do not state it; otherwise metres are assumed.",
        unset="as in the file",
    )  # fmt: skip
    height_datum: Annotated[Literal["sea_level", "ellipsoid"], LOWER] | None = setting(
        None, "Height datum", "For files that do not state it; otherwise sea level is assumed.",
        unset="as in the file",
    )  # fmt: skip

    @field_validator("crs", mode="before")
    @classmethod
    def _epsg_number(cls, value: Any) -> Any:
        return f"EPSG:{value}" if type(value) is int or (isinstance(value, str) and value.isdigit()) else value


class FileFacts(_RasterFacts):
    """What one terrain file does not say about itself. It goes before the same keys of [terrain]."""

    file: FileName = setting(..., "File", "One of the terrain files.", kind="file")


class _TerrainMask(Table):
    files: _Files = setting(
        (),
        "Files",
        "Elevation rasters. Where they overlap the finer one wins.",
        kind="files",
        unset="open sky",
    )
    mask_deg: Number = setting(
        5.0, "Mask angle", "Receivers use no satellite below this elevation.", unit="°", within=(0, 89)
    )
    range_m: Number = setting(
        50_000.0, "Horizon range", "How far out terrain is searched.", unit="m", within=(200, 300_000)
    )


class Terrain(_RasterFacts, _TerrainMask):
    """The ground, and the mask that applies above it."""

    overlay: FileName | None = setting(
        None, "Map overlay", "A georeferenced chart or image to show on the map. It changes no result.",
        kind="file", unset="none",
    )  # fmt: skip
    background: FileName | None = setting(
        None, "Map background", "Aerial pictures or a street map, as MBTiles. It changes no result.",
        kind="file", unset="none",
    )  # fmt: skip
    file_facts: tuple[FileFacts, ...] = Field((), title="File facts", max_length=2000)


class Aircraft(Table):
    """The airborne equipment."""

    aad: Annotated[Literal["A", "B"], UPPER] = setting(
        "B", "Accuracy (AAD)", "Airborne accuracy designator; B is the better."
    )
    amd: Annotated[Literal["A", "B"], UPPER] = setting(
        "B", "Multipath (AMD)",
        "Airframe multipath designator; B is half of A. A is commonly quoted as the standard's model, which has not "
        "been checked against its text.",
    )  # fmt: skip
    filter_start_s: Number = setting(
        200.0, "Filter start",
        "On a flight path, a rising satellite must have been in view this long at the start, and a lost one "
        "is not taken back. 0 uses all in view.",
        unit="s", within=(0, 1000),
    )  # fmt: skip
    speed_m_s: Number | None = setting(
        None, "Speed", "Over the ground.", unit="m/s", within=(5, 300), unset="by service type"
    )


def _preset(title: str, help: str, within: tuple[float, float], **more: Any) -> Any:
    return setting(None, title, help, within=within, **{"unset": "by service type", **more})


class Service(Table):
    """The GBAS approach service type, and any departures from its preset."""

    type: Annotated[Literal["C", "D", "D1", "E"], UPPER] = setting(
        "C", "GAST", "C serves Category I and D Categories II and III. D1 and E are not yet standardised."
    )
    systems: Annotated[tuple[Annotated[Literal["G", "E", "R"], UPPER], ...], Field(max_length=2), ONE_OR_MANY] = (
        setting(
            (), "Systems", "One or two of G (GPS), E (Galileo) and R (GLONASS), for a what-if study.",
            kind="names", unset="by service type",
        )
    )  # fmt: skip
    fasval_m: Number | None = _preset("FASVAL", "The vertical alert limit near the runway.", (0.1, 100), unit="m")
    faslal_m: Number | None = _preset("FASLAL", "The lateral alert limit near the runway.", (0.1, 200), unit="m")
    sigma_vig_mm_km: Number = setting(
        4.0, "Ionosphere gradient", "σ_vig, the spread of the vertical ionospheric gradient.",
        unit="mm/km", within=(0, 100),
    )  # fmt: skip
    sigma_n: Number = setting(34.0, "Refractivity σ", "σ_N, the refractivity uncertainty.", within=(0, 255))
    scale_height_m: Number = setting(7600.0, "Scale height", "h0, of the troposphere.", unit="m", within=(100, 25_500))
    ephemeris_p: Number = setting(
        0.00015, "Ephemeris P", "The ephemeris decorrelation parameter.", unit="m/m", within=(0, 0.01)
    )
    k_ephemeris: Number | None = _preset("K ephemeris", "The multiplier of the ephemeris bound.", (0, 20))
    k_ffmd: Number | None = _preset("K_ffmd", "The fault-free multiplier, in H0.", (1, 20), unset="by receivers")
    k_md: Number | None = _preset("K_md", "The missed-detection multiplier, in H1.", (0, 20), unset="by receivers")
    k_b: Number = setting(5.6, "K_B", "The multiplier of the B value.", within=(0, 20))
    k_d: Number = setting(5.5, "K_D", "The multiplier of the D value.", within=(0, 20))
    b_model: Annotated[Literal["threshold", "sigma"], LOWER] = setting(
        "threshold", "B model", "threshold adds the satellites' B values; sigma adds their squares."
    )
    h1_exponent: Number = setting(
        1.0, "H1 exponent", "Under H1 the ground variance grows by M/(M−1) to this power.", within=(0, 4)
    )
    dual_frequency: Flag = setting(
        True, "Dual frequency", "GAST E only: use the ionosphere-free combination of two frequencies."
    )
    max_critical_vertical: Count | None = _preset(
        "Critical, vertical", "An epoch with more vertically critical satellites counts as unavailable.", (0, 60),
        unset="any number",
    )  # fmt: skip
    max_critical_lateral: Count | None = _preset(
        "Critical, lateral", "An epoch with more laterally critical satellites counts as unavailable.", (0, 60),
        unset="any number",
    )  # fmt: skip
