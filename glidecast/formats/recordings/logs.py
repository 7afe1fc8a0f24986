"""A receiver's log as it came down the wire: UBX frames and NMEA sentences, among anything else."""

from __future__ import annotations

import re
from contextlib import closing
from itertools import chain

from glidecast.formats.recordings.collector import Collector
from glidecast.formats.recordings.nmea import SENTENCE, read_sentence
from glidecast.formats.recordings.sky_log import SkyLog
from glidecast.formats.recordings.stream import Stream
from glidecast.formats.recordings.ubx import FRAME, MAX_FRAME_BYTES, UbxReader, payload_at
from glidecast.geo.time_scales import DAY_S
from glidecast.receiver.recording import Recording

_START = re.compile(FRAME + b"|" + SENTENCE)
# A file with this many bytes and no complete message is not a recording.
_MAX_BARREN_BYTES = 20_000_000


def is_ubx(head: bytes) -> bool:
    return any(payload_at(head, start.start()) for start in re.finditer(FRAME, head))


def read_log(stream: Stream) -> Recording:
    found = Collector(stream.path)
    ubx, nmea = UbxReader(found), SkyLog(DAY_S)
    data, offset, last_whole = b"", 0, 0
    with closing(stream.blocks()) as blocks:
        for block in chain(blocks, [None]):
            data += block or b""
            # What starts after this may go on in the next block.
            at, limit = 0, len(data) - (0 if block is None else MAX_FRAME_BYTES)
            while (start := _START.search(data, at)) and start.start() < limit:
                at = start.end()
                if not start["message"]:
                    is_whole = read_sentence(start["body"], start["sum"], nmea)
                elif payload := payload_at(data, start.start()):
                    ubx.take(start["message"], payload)
                    is_whole, at = True, at + len(payload) + 4
                else:
                    is_whole = False
                if is_whole:
                    last_whole = offset + at
                else:
                    found.skip("broken frames" if start["message"] else "broken sentences", f"byte {offset + at:,}")
            ubx.read_waiting()
            done = max(at, limit)
            data, offset = data[done:], offset + done
            if offset - last_whole > _MAX_BARREN_BYTES:
                stream.faults.append(f"nothing can be read after byte {last_whole:,}")
                break
    format = "UBX" if found.gps_s or ubx.log.has_entries else "NMEA"
    sky = (ubx.log if ubx.log.has_entries else nmea).sky(found)
    return found.recording(format, stream.faults, **sky, **(ubx.log.place() or nmea.place()))
