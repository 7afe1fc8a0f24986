"""Recordings written as a station's messages, and a rover replayed against them."""

import numpy as np
import pytest

import glidecast
from glidecast.formats.broadcast.block_files import write_blocks
from glidecast.radio.messages.bits import reordered
from glidecast.radio.messages.blocks import MessageBlock, StationData, measurement_message, measurements
from glidecast.runtime.errors import InputError
from tests.support.broadcasts import station_study
from tests.support.recordings import FIELD, beside, recording, simulate

BARCELONA = "UPC10770.11o.gz", "UPC20770.11o.gz", "brdc0770.11n.gz"
STUDY = station_study()


@pytest.mark.parametrize("name", ["dated.hex", "undated.bin"])
def test_barcelona_gives_the_direct_replays_errors_within_the_rounding(tmp_path, name):
    base, rover, orbits = map(recording, BARCELONA)
    glidecast.write_broadcast(base, tmp_path / name, orbits)
    direct, heard = glidecast.replay(base, rover, orbits), glidecast.replay_broadcast(tmp_path / name, rover, orbits)
    assert (heard.solved_epochs, heard.receivers) == (3500, 1) and (heard.satellites == direct.satellites).all()
    # Corrections are rounded to 1 cm, and σ_gnd, which sets the weights, up to 2 cm.
    assert np.nanmax(np.abs(heard.error_enu_m - direct.error_enu_m)) < 0.05
    assert heard.rms_enu_m == pytest.approx(direct.rms_enu_m, abs=0.006)
    assert np.nanmin(heard.vpl_m / direct.vpl_m) >= 1 and np.nanmax(heard.vpl_m / direct.vpl_m) < 1.05
    assert any("no date" in warning for warning in heard.warnings) == name.endswith("bin")


def test_barcelonas_corrections_are_only_the_atmosphere(tmp_path):
    """Without the relativistic term and T_GD, the satellites' clocks would leave metres more, as no station does."""
    base, _, orbits = map(recording, BARCELONA)
    glidecast.write_broadcast(base, tmp_path / "station.hex", orbits)
    study = glidecast.with_broadcast(glidecast.Study(), glidecast.read_broadcast(tmp_path / "station.hex"))
    result = glidecast.verify(glidecast.with_settings(study, {"orbits.sources": [str(orbits)]}))
    station, sigmas = result.comparison.station, result.sigmas
    sources = station.sources_of(np.flatnonzero(station.time_s == sigmas.time_s[900]))[1]
    mapping = 1 / np.sqrt(0.002 + np.sin(np.radians(sigmas.elevation_deg[sigmas.time_index == 900])) ** 2)
    slope_m, offset_m = np.polyfit(mapping, sources["correction"] / 100, 1)
    assert -4 < slope_m < -2 and np.std(sources["correction"] / 100 - slope_m * mapping - offset_m) < 1.2


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Three reference receivers, of which one has a fault of 1.5 m on every other satellite; and a rover."""
    folder, span = tmp_path_factory.mktemp("station"), {"duration_s": 400, "step_s": 2}
    faults = [None, None, lambda name, _: 1.5 * (int(name[1:]) % 2)]
    bases = [
        simulate(folder, f"{seed}.rnx", beside(120 * seed, 80), seed=seed, fault_m=fault_m, **span)
        for seed, fault_m in enumerate(faults)
    ]
    glidecast.write_broadcast(bases, folder / "station.hex", study=STUDY)
    return bases, simulate(folder, "rover.rnx", beside(80, 2000), seed=9, **span), folder / "station.hex"


def replayed(station, change, name="changed.hex"):
    """The replay after each block has been changed, or left out where `change` returns None."""
    _, rover, file = station
    lines = [line.split() for line in file.read_text().splitlines() if not line.startswith("#")]
    blocks = [(time, change(MessageBlock.decode(reordered(bytes.fromhex(digits), "wire")))) for time, digits in lines]
    file.with_name(name).write_text("".join(f"{time} {block.encode().hex()}\n" for time, block in blocks if block))
    return glidecast.replay_broadcast(file.with_name(name), rover, study=STUDY)


def in_sources(**codes):
    def change(block):
        if block.type != 1:
            return block
        head, sources = measurements(1, block.message)
        changed = [{**source, **{key: code(source) for key, code in codes.items()}} for source in sources]
        return block._replace(message=measurement_message(1, head, changed))

    return change


def in_type_2(**codes):
    def change(block):
        data = StationData.decode(block.message) if block.type == 2 else None
        return block._replace(message=data._replace(codes={**data.codes, **codes}).encode()) if data else block

    return change


def test_several_receivers_give_the_direct_replays_levels_and_b_values(station):
    bases, rover, file = station
    direct, heard = glidecast.replay(bases, rover, study=STUDY), glidecast.replay_broadcast(file, rover, study=STUDY)
    assert heard.receivers == 3 and heard.solved_epochs == direct.solved_epochs > 100 and heard.epochs_over_level == 0
    assert np.abs(heard.largest_b_m - direct.largest_b_m).max() <= 0.0251 < 0.2 < heard.largest_b_m.max()
    assert 1 <= np.nanmean(heard.vpl_m / direct.vpl_m) < 1.05
    assert np.nanmean(heard.predicted_vpl_m) == pytest.approx(np.nanmean(direct.predicted_vpl_m), rel=0.001)


@pytest.mark.parametrize(
    "change",
    [in_sources(sigma_gnd_m=lambda source: 50), in_sources(b1_m=lambda source: 120 * (source["source"] % 3 - 1)),
     in_type_2(sigma_vig_mm_km=255), in_type_2(k_gps_approach=255)],
)  # fmt: skip
def test_the_levels_follow_the_stations_own_values_and_the_prediction_does_not(station, change):
    plain, raised = replayed(station, lambda block: block, "plain.hex"), replayed(station, change)
    assert np.nanmin(raised.vpl_m / plain.vpl_m) > 1.03
    assert np.nanmean(raised.predicted_vpl_m) == pytest.approx(np.nanmean(plain.predicted_vpl_m), rel=0.001)


def test_a_correction_for_another_ephemeris_or_marked_invalid_is_not_used(station):
    plain = replayed(station, lambda block: block, "plain.hex")
    first = int(glidecast.read_broadcast(station[2]).station().sources["source"][-1])
    for key, code in (("iod", 77), ("sigma_gnd_m", 255)):
        changed = replayed(
            station, in_sources(**{key: lambda own, key=key, code=code: code if own["source"] == first else own[key]})
        )
        assert changed.satellites[-1] == plain.satellites[-1] - 1


def test_corrections_are_carried_on_by_their_rates_until_they_are_too_old(station):
    def thinned(every_s, change=lambda block: block):
        return lambda block: None if block.type == 1 and block.values()["z_count_s"] % every_s else change(block)

    plain, sparse = replayed(station, lambda block: block, "plain.hex"), replayed(station, thinned(8))
    assert sparse.solved_epochs == pytest.approx(plain.solved_epochs / 2, abs=3) and "over 3.5 s old" in " ".join(
        sparse.warnings
    )
    drifting = replayed(station, thinned(4, in_sources(rate_m_s=lambda source: 5000 * (source["source"] % 2))))
    errors_m = np.linalg.norm(drifting.error_enu_m, axis=1)[drifting.solved]
    is_carried = drifting.gps_s[drifting.solved] % 4 > 0
    assert errors_m[~is_carried].max() < 2 < errors_m[is_carried].min()


def test_a_higher_rover_gets_the_troposphere_between_the_heights(station, tmp_path):
    """The simulated delay does not fall with height, so the correction that an aircraft applies shows as an error."""
    high = simulate(tmp_path, "high.rnx", FIELD._replace(height_m=FIELD.height_m + 1000), duration_s=400, step_s=2)
    up_m = np.nanmean(glidecast.replay_broadcast(station[2], high, study=STUDY).error_enu_m[:, 2])
    zenith_m = 292e-6 * 7600 * (1 - np.exp(-1000 / 7600))
    assert (
        1.5 * zenith_m
        < up_m - np.nanmean(glidecast.replay(station[0], high, study=STUDY).error_enu_m[:, 2])
        < 6 * zenith_m
    )


def test_what_an_aircraft_would_not_use_is_said_or_refused(station):
    said = " ".join(replayed(station, in_type_2(gcid=7, max_use_km=1, lat_deg=round(47.25 * 7.2e6))).warnings)
    assert "declares itself unhealthy" in said and "beyond the maximum use distance" in said
    with pytest.raises(InputError, match="no Type 2 message"):
        replayed(station, lambda block: None if block.type == 2 else block)
    with pytest.raises(InputError, match="no whole Type 1"):
        replayed(station, lambda block: None if block.type == 1 else block)


def test_an_undated_broadcast_that_fits_at_no_time_is_refused(station):
    _, rover, file = station
    scrambled = in_sources(correction_m=lambda source: 3000 * (source["source"] % 5))
    lines = [line.split()[1] for line in file.read_text().splitlines() if not line.startswith("#")]
    blocks = [
        (None, scrambled(MessageBlock.decode(reordered(bytes.fromhex(digits), "wire"))).encode()) for digits in lines
    ]
    write_blocks(file.with_name("scrambled.bin"), blocks)
    with pytest.raises(InputError, match="at no time"):
        glidecast.replay_broadcast(file.with_name("scrambled.bin"), rover)


def test_the_broadcast_sigmas_beside_the_predicted_ones(station):
    file, three = station[2], station_study(station__receivers=3)
    sigmas = glidecast.verify(three, file).sigmas
    over_m = sigmas.sigma_gnd_m - sigmas.predicted_sigma_gnd_m
    assert over_m.min() > -0.001 and over_m.max() < 0.021 and sigmas.elevation_deg.min() > 4.9 and not sigmas.warnings
    replayed(station, in_sources(sigma_gnd_m=lambda source: 2 * source["sigma_gnd_m"]))
    assert "availability is optimistic" in glidecast.verify(three, file.with_name("changed.hex")).sigmas.warnings[0]
    screened = glidecast.verify(glidecast.with_settings(three, {"ionosphere.threat": "brazil"}), file).sigmas
    assert screened.predicted_sigma_vig_mm_km.min() > 4 == screened.sigma_vig_mm_km.max()
