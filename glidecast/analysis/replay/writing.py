"""The messages that a GAST C station would have sent, made from the recordings of its reference receivers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np

from glidecast.analysis.commissioning.plan import plan_of
from glidecast.analysis.replay.processing import Histories
from glidecast.analysis.replay.run import FOR_SURVEYORS, Place, base_tables
from glidecast.analysis.survey.against_study import distance_from_study_m
from glidecast.gbas.error_models import ground_variance_m2
from glidecast.geo.frames import Position, enu_axes, position_of
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import pack
from glidecast.radio.messages.blocks import MAX_SOURCES, MessageBlock
from glidecast.radio.messages.logs import Z_COUNT_PERIOD_S
from glidecast.receiver.corrections import SmoothedRanges, corrections
from glidecast.receiver.heard import GPS_SATELLITES
from glidecast.receiver.ranging import gps_histories, lines_of_sight, nearest_healthy
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.commissioning import write_blocks
from glidecast.scene.gbas import BROADCAST_RANGE_M
from glidecast.scene.recordings import Files
from glidecast.scene.replay import load_bases
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.recordings import SiteRecording

_EPOCHS_A_CHUNK = 1800
_STATION_DATA_EVERY_S = 10
_LONGEST_RATE_STEP_S = 60
_NO_NAME = "TEST"
_ORIGIN = "Glidecast made these blocks from receivers' recordings. No station has sent them."


def write_broadcast(
    base: Files,
    path: str | Path,
    orbits: Files = (),
    study: Study | None = None,
    *,
    base_at: Place | Sequence[Place] = (),
    monitor: Monitor | None = None,
) -> list[Doubt]:
    """Write the Type 1 and Type 2 messages that a GAST C station would have sent with these reference receivers.

    - `path`: a name that ends in .bin gives binary. Any other gives lines of hex, each with its time in UTC.
    - `base`, `orbits`, `base_at`, `monitor`: as for replay.
    - `study`: gives the σ values, the mask and the constants, and the approaches of Type 4 if it is of this airport.

    Returns the warnings. Raises InputError if a file cannot be used or written.
    """
    return write_station(base_tables(base, orbits, base_at), path, study or FOR_SURVEYORS, monitor or Monitor())


def write_station(tables: Sequence[SiteRecording], path: str | Path, study: Study, monitor: Monitor) -> list[Doubt]:
    bases, antennas_m, sources, warnings = load_bases(tables, study.orbits.sources, monitor)
    tracked = {name for base in bases for name in base.tracked_seconds} & set(GPS_SATELLITES)
    histories = {name: own for name, own in gps_histories(sources).items() if name in tracked}
    constants = _constant_blocks(study, position_of(antennas_m.mean(axis=0)), len(bases), monitor)
    comments = [_ORIGIN, *(warning for warning in warnings if warning.code == Code.RECORDING_SIMULATED)]
    write_blocks(path, _Sender(bases, antennas_m, histories, study).blocks(constants, monitor), comments)
    if study.ionosphere.gradients:
        warnings.append(Doubt(Code.RECORDING_NOTE, "The messages have the nominal σ values, with no screening."))
    return merged(warnings)


def _constant_blocks(study: Study, reference: Position, receivers: int, monitor: Monitor) -> list[MessageBlock]:
    """Return the Type 2 and Type 4 blocks of the study's station, moved to where the receivers stand."""
    station = {key: value for key, value in study.station if key in ("gad", "gbas_id", "max_use_km", "refractivity")}
    station |= {**reference._asdict(), "receivers": max(receivers, 2)}
    station["magnetic_variation_deg"] = study.station.magnetic_variation_deg
    if not study.station.gbas_id and not any(approach.airport for approach in study.approaches):
        station["gbas_id"] = _NO_NAME
    changes: dict[tuple[str | int, ...], object] = {("station",): station, ("service", "type"): "C"}
    if distance_from_study_m(study, reference) > BROADCAST_RANGE_M:
        changes |= {(key,): [] for key in ("approach", "point", "waiver", "scenario")}
    plan = plan_of(with_values(study, changes), monitor)
    type_2, *paths = plan.blocks
    if receivers == 1:
        codes = {**plan.station_data.codes, "receivers": layouts.TYPE_2[0].code(None)}
        type_2 = type_2._replace(message=plan.station_data._replace(codes=codes).encode())
    return [type_2, *paths]


@dataclass(frozen=True, eq=False)
class _Sender:
    bases: Sequence[SmoothedRanges]
    antennas_m: Floats
    histories: Histories
    study: Study

    def blocks(self, constants: Sequence[MessageBlock], monitor: Monitor) -> Iterator[tuple[float, bytes]]:
        """Yield each block with its GPS time: Type 1 at every epoch, and the others every ten seconds."""
        seconds, due_s, has_sent = reduce(np.union1d, (base.seconds for base in self.bases)), 0, False
        encoded = [block.encode() for block in constants]
        head = {"ephemeris_p": layouts.EPHEMERIS_P.code(self.study.service.ephemeris_p), "availability_s": 255}
        for part in slices(len(seconds), _EPOCHS_A_CHUNK):
            monitor.report("Writing the broadcast", part.start / len(seconds))
            # The epoch before the part gives the first rates.
            every = self._sources(seconds[max(part.start - 1, 0) : part.stop])[bool(part.start) :]
            for second, sources in zip(seconds[part].tolist(), every, strict=True):
                if second >= due_s:
                    due_s = second + _STATION_DATA_EVERY_S
                    yield from ((second, block) for block in encoded)
                head["z_count_s"], has_sent = round(second % Z_COUNT_PERIOD_S * 10), has_sent or bool(len(sources))
                halves = [sources[:MAX_SOURCES], sources[MAX_SOURCES:]]
                for flag, own in zip((1, 3), halves, strict=True) if len(halves[1]) else [(0, sources)]:
                    message = (
                        pack(layouts.TYPE_1_HEAD, {**head, "flag": flag, "source_count": len(own)}) + own.tobytes()
                    )
                    yield second, MessageBlock(constants[0].gbas_id, 1, message).encode()
        if not has_sent:
            raise InputError(
                "At no epoch have the reference receivers tracked four satellites for long enough to correct them",
                mend="Record for longer, and check that the orbits cover that time",
            )

    def _sources(self, seconds: Ints) -> list[Records]:
        """Return the codes of the satellites that have a correction, for each second."""
        signals, centre_m = [base.signals(seconds, self.histories) for base in self.bases], self.antennas_m.mean(axis=0)
        satellite_m = reduce(np.fmax, (own.satellite_m for own in signals))
        sine = lines_of_sight(satellite_m, centre_m)[0] @ enu_axes(*position_of(centre_m)[:2])[2]
        elevation_deg = np.degrees(np.arcsin(sine.clip(-1, 1)))
        found = corrections(signals, self.antennas_m, elevation_deg >= self.study.terrain.mask_deg)
        codes, count = np.zeros(sine.shape, layouts.SOURCE_CODES), len(self.bases)
        codes["source"] = [int(name[1:]) for name in self.histories]
        for column, own in enumerate(self.histories.values()):
            records, within = nearest_healthy(own, seconds.astype(float))
            codes["iod"][within, column] = records.issue % 256
        has_b = found.receivers[..., None] >> np.arange(4) & 1 > 0
        for receivers in range(1, count + 1):
            own_m2 = ground_variance_m2(
                elevation_deg[has_b.sum(axis=-1) == receivers], self.study.station.gad, receivers
            )
            codes["sigma"][has_b.sum(axis=-1) == receivers] = np.ceil(
                np.sqrt(own_m2) / layouts.SIGMA_GROUND.step - 1e-6
            )
        steps = np.round(np.nan_to_num(found.correction_m) / layouts.CORRECTION.step)
        b_steps = np.round(np.pad(found.b_m, ((0, 0), (0, 0), (0, 4 - count))) / layouts.B_VALUE.step)
        # A value that its field cannot hold makes the correction invalid.
        codes["sigma"][(np.abs(steps) > 32_767) | (np.abs(b_steps) > 127).any(axis=-1)] = layouts.SIGMA_GROUND.code(
            None
        )
        codes["correction"] = steps.clip(-32_767, 32_767)
        codes["b"] = np.where(has_b & (count > 1), b_steps.clip(-127, 127), layouts.B_VALUE.code(None))
        rates_m_s = _rates_m_s(seconds, found.correction_m, codes["iod"])
        codes["rate"] = np.round(rates_m_s / layouts.RATE.step).clip(-32_767, 32_767)
        return [row[is_sent] for row, is_sent in zip(codes, ~np.isnan(found.correction_m), strict=True)]


def _rates_m_s(seconds: Ints, correction_m: Floats, issues: Ints) -> Floats:
    """Return how fast each correction changes, apart from what all have in common. It is 0 where it is not known."""
    steps_s = np.diff(seconds)[:, None]
    is_known = (steps_s <= _LONGEST_RATE_STEP_S) & (issues[1:] == issues[:-1])
    rates_m_s = np.ma.masked_invalid(np.where(is_known, np.diff(correction_m, axis=0) / steps_s, np.nan))
    rates_m_s -= rates_m_s.mean(axis=1, keepdims=True)
    return np.vstack([np.zeros((1, correction_m.shape[1])), rates_m_s.filled(0.0)])
