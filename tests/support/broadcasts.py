"""Published message blocks, a small study of a station, and recordings and flights that are made for it."""

import numpy as np

import glidecast
from glidecast.radio.messages.bits import reordered
from glidecast.radio.messages.blocks import MessageBlock, measurement_message
from glidecast.study.flight_path import FlightPath
from glidecast.study.validation import validate
from tests.support import real_file

# ICAO Annex 10, Volume I, Attachment D, Table D-8, in wire order.
ANNEX_TYPE_1 = "5530CA10803817C380000000FF5E4026001CFF4640C0DF014A3D0BAD"
THRESHOLD = {"lat_deg": 47.2616, "lon_deg": 11.357, "height_m": 577.0, "course_deg": 261.05, "airport": "LOWI"}


def station_study(**settings):
    """Two approaches over level ground. A setting is named like station__gad."""
    content = {
        "name": "Station",
        "time": {"duration_s": 3600, "step_s": 60},
        "station": {"lat_deg": 47.259, "lon_deg": 11.344, "height_m": 580.0, "gbas_id": "LOWI"},
        "broadcast": [{"lat_deg": 47.258, "lon_deg": 11.348, "frequency_mhz": 114.525, "slots": "AE"}],
        "approach": [
            {**THRESHOLD, "name": "26", "runway": "26", "runway_length_m": 2000.0, "rpds": 1, "path_id": "G26A"},
            {**THRESHOLD, "name": "08", "runway": "08", "lat_deg": 47.2588, "lon_deg": 11.3309, "course_deg": 81.03},
        ],
    }
    return glidecast.with_settings(validate(content), {key.replace("__", "."): own for key, own in settings.items()})


def sample_blocks():
    """The six blocks of another implementation, in file order."""
    return [reordered(bytes.fromhex(line), "wire") for line in real_file("broadcast/blocks.hex").read_text().split()]


def type_1(z_count, gbas_id="LOWI", sources=8, flag=0, sigma=10):
    codes = [
        {"source": number + 1, "correction_m": 37 * number - z_count, "sigma_gnd_m": sigma} for number in range(sources)
    ]
    head = {"z_count_s": z_count % 12_000, "flag": flag, "ephemeris_p": 30}
    return MessageBlock(gbas_id, 1, measurement_message(1, head, codes)).encode()


def planned_blocks(study):
    return [block.encode() for block in glidecast.configure(study).plan.blocks]


def as_hex(blocks, order="wire"):
    return "".join(f"{reordered(block, order).hex().upper()}\n" for block in blocks)


def write_hex(path, blocks):
    path.write_text(as_hex(blocks))
    return path


def along_final(study, name="26", first_m=9500.0, last_m=0.0, step_m=100.0):
    """The distances to go and the places of a flight down the glide path."""
    approach, to_go_m = study.approach_named(name), np.arange(first_m, last_m - 1, -step_m)
    return to_go_m, FlightPath(approach, approach.height_m).at(to_go_m)


def write_flight(path, places, levels, header="lat,lon,height_m,level_dbuv_m"):
    rows = np.column_stack([*places, np.broadcast_to(levels, len(places[0]))])
    path.write_text("\n".join([header, *("{:.8f},{:.8f},{:.2f},{:.4f}".format(*row) for row in rows), ""]), "utf-8")
    return path
