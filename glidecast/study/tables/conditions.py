"""The tables of a study that set its conditions: time, orbits, terrain, aircraft and service."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from glidecast.orbits.built_in import FLOWN_DATE
from glidecast.orbits.outages import MAX_PROBABILITIES, OUTAGE_MODELS
from glidecast.runtime import phrases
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
    """The span of time that is predicted."""

    start: Utc | None = setting(
        None, "Start", "The prediction starts at this time, in UTC. Write it like 2026-08-17T00:00:00Z.",
        kind="time", unset="date of the orbits",
    )  # fmt: skip
    duration_s: Number = setting(
        86400.0, "Duration",
        "The prediction covers this span of time. The satellite geometry repeats every day for GPS, and every ten "
        "days for Galileo.",
        unit="s", within=(1, 366 * 86400),
    )  # fmt: skip
    step_s: Number = setting(
        1.0, "Step",
        "The satellite geometry is computed at this interval. An outage that is shorter than one step can be missed.",
        unit="s", within=(0.1, 86400),
    )  # fmt: skip

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (epochs := self.duration_s / self.step_s) > MAX_EPOCHS:
            raise ValueError(
                f"{phrases.SPAN_GIVES % format(epochs, ',.0f')}; the limit is {MAX_EPOCHS:,}. "
                "Shorten the duration or lengthen the step"
            )
        return self


class PlannedOutage(Table):
    """A satellite outage entered by hand."""

    satellite: SatelliteId = setting(
        ..., "Satellite", "This satellite is out of service. Write its system's letter and its number, such as G13."
    )
    start: Utc = setting(..., "Start", "The outage starts at this time, in UTC.", kind="time")
    end: Utc | None = setting(
        None, "End", "The outage ends at this time, in UTC.", kind="time", unset="until further notice"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise ValueError("The outage ends before it starts. Give a later end, or leave the end out")
        return self


class Orbits(Table):
    """The satellites: where their orbits come from, and which of them are out of service."""

    sources: Annotated[_Files, Field(min_length=1)] = setting(
        ("gps-24",), "Sources",
        "The satellites come from these orbit files or built-in constellations. The built-in ones are gps-flown (the "
        f"real GPS of {FLOWN_DATE}), gps-24, gps-27, galileo-24, galileo-27 and glonass-24. Several sources can be "
        "combined.",
        kind="files",
    )  # fmt: skip
    notices: _Files = setting(
        (), "Notices",
        "Announced satellite outages are read from these files or folders. They may be GPS notices (NANU), Galileo "
        "notices (NAGU) or Satellite Outage Files.",
        kind="files", unset="none",
    )  # fmt: skip
    exclude: Annotated[tuple[SatelliteId, ...], ONE_OR_MANY] = setting(
        (), "Taken out", "These satellites are left out of every prediction. Write each like G13.",
        kind="names", unset="none",
    )  # fmt: skip
    outages: str | tuple[float, ...] = setting(
        "standard", "Random outages",
        "The long-term availability allows for random satellite outages by this model. Choose standard, recorded, "
        "ifor or none, or list the probabilities that 0, 1, 2, ... satellites of a constellation are out.",
        kind="probabilities", unchecked=True,
    )  # fmt: skip
    outage_file: FileName | None = setting(
        None, "Outage file",
        "If you give a GPS Satellite Outage File, the probabilities of random outages come from its last ten years. "
        "The setting Random outages is then not used.",
        kind="file", unset="none",
    )  # fmt: skip
    planned_outages: tuple[PlannedOutage, ...] = Field(
        (), alias="planned_outage", title="Planned outages", max_length=2000
    )

    @property
    def outage_probabilities(self) -> tuple[float, ...]:
        """The probabilities that `outages` gives.

        A prediction uses outage_model instead, which also reads `outage_file`.
        """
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
        None, "CRS",
        "This coordinate reference system (CRS) is used for a terrain file that does not state its own. Write it like "
        "EPSG:31287.",
        unset="as in the file",
    )  # fmt: skip
    height_unit: Annotated[Literal["m", "ft"], LOWER] | None = setting(
        None, "Height unit",
        "This unit is used for a terrain file that does not state the unit of its heights. If neither gives one, "
        "metres are assumed.",
        unset="as in the file",
    )  # fmt: skip
    height_datum: Annotated[Literal["sea_level", "ellipsoid"], LOWER] | None = setting(
        None, "Height datum",
        "This says whether heights are above sea level or above the ellipsoid, for a terrain file that does not state "
        "it. If neither says, sea level is assumed.",
        unset="as in the file",
    )  # fmt: skip

    @field_validator("crs", mode="before")
    @classmethod
    def _epsg_number(cls, value: Any) -> Any:
        return f"EPSG:{value}" if type(value) is int or (isinstance(value, str) and value.isdigit()) else value


class FileFacts(_RasterFacts):
    """What one terrain file does not say about itself. These values override the same keys of [terrain]."""

    file: FileName = setting(
        ..., "File", "The settings below apply to this file, which must be one of the terrain files.", kind="file"
    )


class _TerrainMask(Table):
    files: _Files = setting(
        (), "Files",
        "The terrain is read from these elevation rasters (DEMs). Where they overlap, the one with the smaller cells "
        "is used.",
        kind="files", unset="open sky",
    )  # fmt: skip
    mask_deg: Number = setting(
        5.0, "Mask angle", "Receivers do not use a satellite below this elevation, even where the horizon is lower.",
        unit="°", within=(0, 89),
    )  # fmt: skip
    range_m: Number = setting(
        50_000.0, "Horizon range",
        "Terrain up to this distance from an antenna or an aircraft can hide satellites. Terrain beyond it is not "
        "counted.",
        unit="m", quantity="distance", within=(200, 300_000),
    )  # fmt: skip


class Terrain(_RasterFacts, _TerrainMask):
    """The ground, and the mask that applies above it."""

    overlay: FileName | None = setting(
        None, "Map overlay", "This georeferenced chart or image is shown on the map. It changes no result.",
        kind="file", unset="none",
    )  # fmt: skip
    background: FileName | None = setting(
        None, "Map background",
        "This MBTiles file of aerial pictures or street maps is shown as the map's background. It changes no result.",
        kind="file", unset="none",
    )  # fmt: skip
    file_facts: tuple[FileFacts, ...] = Field((), title="File facts", max_length=2000)


class Aircraft(Table):
    """The airborne equipment."""

    aad: Annotated[Literal["A", "B"], UPPER] = setting(
        "B", "Accuracy (AAD)",
        "The airborne accuracy designator (AAD) sets the noise of the aircraft's receiver. B is better than A.",
    )  # fmt: skip
    amd: Annotated[Literal["A", "B"], UPPER] = setting(
        "B", "Multipath (AMD)",
        "The airframe multipath designator (AMD) sets the error from reflections off the aircraft. The error of B is "
        "half that of A. A is commonly quoted as the standard's model, which has not been checked against its text.",
    )  # fmt: skip
    filter_start_s: Number = setting(
        200.0, "Filter start",
        "The receiver's smoothing filter needs this long to settle. On a flight path, a satellite is used only if it "
        "has been in view for this long, so a satellite that was lost is used again only after this time. With "
        "0, every satellite in view is used.",
        unit="s", within=(0, 1000),
    )  # fmt: skip
    speed_m_s: Number | None = setting(
        None, "Speed", "The aircraft flies the approach at this ground speed.",
        unit="m/s", quantity="speed", within=(5, 300), unset="by service type",
    )  # fmt: skip


def _preset(title: str, help: str, within: tuple[float, float], **more: Any) -> Any:
    """Declare a setting whose default comes from the service type."""
    return setting(None, title, help, within=within, **{"unset": "by service type", **more})


class Service(Table):
    """The GBAS approach service type, and any departures from its preset."""

    type: Annotated[Literal["C", "D", "D1", "E"], UPPER] = setting(
        "C", "GAST",
        "This is the GBAS approach service type (GAST). C serves Category I approaches, and D serves Categories II "
        "and III. D1 and E are not yet standardised.",
    )  # fmt: skip
    systems: Annotated[tuple[Annotated[Literal["G", "E", "R"], UPPER], ...], Field(max_length=2), ONE_OR_MANY] = (
        setting(
            (),
            "Systems",
            "The service uses these satellite systems in place of its usual ones, for a what-if study. Give one or "
            "two of "
            "G (GPS), E (Galileo) and R (GLONASS).",
            kind="names",
            unset="by service type",
        )
    )
    fasval_m: Number | None = _preset(
        "FASVAL",
        "The final approach segment vertical alert limit (FASVAL) is the largest vertical protection level that is "
        "allowed near the runway. The limit grows farther out.",
        (0.1, 100), unit="m",
    )  # fmt: skip
    faslal_m: Number | None = _preset(
        "FASLAL",
        "The final approach segment lateral alert limit (FASLAL) is the largest lateral protection level that is "
        "allowed near the runway. The limit grows farther out.",
        (0.1, 200), unit="m",
    )  # fmt: skip
    sigma_vig_mm_km: Number = setting(
        4.0, "Ionosphere gradient",
        "The station broadcasts this standard deviation of the vertical ionospheric gradient, σ_vig. A larger value "
        "raises the protection levels, most of all far from the station.",
        unit="mm/km", within=(0, 100),
    )  # fmt: skip
    sigma_n: Number = setting(
        34.0, "Refractivity σ",
        "The station broadcasts this uncertainty of the troposphere's refractivity, σ_N. Its effect grows with the "
        "aircraft's height above the station.",
        within=(0, 255),
    )  # fmt: skip
    scale_height_m: Number = setting(
        7600.0, "Scale height",
        "The station broadcasts this scale height of the troposphere, h0. It says how quickly the refractivity falls "
        "with height.",
        unit="m", within=(100, 25_500),
    )  # fmt: skip
    ephemeris_p: Number = setting(
        0.00015, "Ephemeris P",
        "The ephemeris decorrelation parameter, P, bounds the range error that an undetected orbit fault can cause "
        "for each metre of distance from the station.",
        unit="m/m", within=(0, 0.01),
    )  # fmt: skip
    k_ephemeris: Number | None = _preset(
        "K ephemeris",
        "In the protection level for an orbit fault, the standard deviation of the position error is multiplied by "
        "this number.",
        (0, 20),
    )  # fmt: skip
    k_ffmd: Number | None = _preset(
        "K_ffmd",
        "In the fault-free protection level (H0), the standard deviation of the position error is multiplied by this "
        "number.",
        (1, 20), unset="by receivers",
    )  # fmt: skip
    k_md: Number | None = _preset(
        "K_md",
        "In the protection level for one faulty reference receiver (H1), the standard deviation of the position error "
        "is multiplied by this number.",
        (0, 20), unset="by receivers",
    )  # fmt: skip
    k_b: Number = setting(
        5.6, "K_B",
        "A B value shows how much one reference receiver disagrees with the others. A prediction takes it to be this "
        "many of its standard deviations.",
        within=(0, 20),
    )  # fmt: skip
    k_d: Number = setting(
        5.5, "K_D",
        "The D value is the difference between the positions after 30 s and 100 s of smoothing. A prediction takes it "
        "to be this many of its standard deviations.",
        within=(0, 20),
    )  # fmt: skip
    b_model: Annotated[Literal["threshold", "sigma"], LOWER] = setting(
        "threshold", "B model",
        "This says how the satellites' B values are combined. With threshold they are added, and with sigma their "
        "squares are added.",
    )  # fmt: skip
    h1_exponent: Number = setting(
        1.0, "H1 exponent",
        "When one of M reference receivers is faulty (H1), the variance of the ground error grows by M/(M−1) raised "
        "to this power.",
        within=(0, 4),
    )  # fmt: skip
    dual_frequency: Flag = setting(
        True, "Dual frequency",
        "If this is on, GAST E combines two frequencies to remove the ionosphere's error. The other service types "
        "ignore it.",
    )  # fmt: skip
    max_critical_vertical: Count | None = _preset(
        "Critical, vertical",
        "A satellite is vertically critical if losing it would put the vertical protection level over its limit. A "
        "moment with more such satellites than this counts as unavailable.",
        (0, 60), unset="any number",
    )  # fmt: skip
    max_critical_lateral: Count | None = _preset(
        "Critical, lateral",
        "A satellite is laterally critical if losing it would put the lateral protection level over its limit. A "
        "moment with more such satellites than this counts as unavailable.",
        (0, 60), unset="any number",
    )  # fmt: skip
