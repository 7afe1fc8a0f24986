"""Whole message blocks, decoded into codes and encoded again. All bytes here are in file order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import Codes, byte_count, crc_bytes, pack, unpack, values_of

NORMAL_BLOCK, TEST_BLOCK = 0xAA, 0xFF
HEADER_BYTES, CRC_BYTES = 6, 4
MAX_BLOCK_BYTES = 222
GBAS_BYTES, SBAS_BYTES, DATA_SET_BYTES = 38, 40, 41
MAX_DATA_SETS = (MAX_BLOCK_BYTES - HEADER_BYTES - CRC_BYTES) // DATA_SET_BYTES
MAX_SOURCES = 18

_MEASUREMENTS = {1: (layouts.TYPE_1_HEAD, layouts.TYPE_1_SOURCE), 11: (layouts.TYPE_11_HEAD, layouts.TYPE_11_SOURCE)}


class MalformedMessageError(ValueError):
    """A message's length does not fit what it says that it holds."""


class MessageBlock(NamedTuple):
    """One message with its header."""

    gbas_id: str
    type: int
    message: bytes
    identifier: int = NORMAL_BLOCK

    @classmethod
    def decode(cls, content: bytes) -> MessageBlock:
        """Return the block in these bytes. Its CRC is not checked here."""
        codes = unpack(layouts.HEADER, content)
        gbas_id = str(layouts.GBAS_ID.value(codes["gbas_id"]))
        return cls(gbas_id, codes["type"], content[HEADER_BYTES:-CRC_BYTES], codes["identifier"])

    def encode(self) -> bytes:
        """Return the header, the message and their CRC."""
        codes = {
            "identifier": self.identifier,
            "gbas_id": layouts.GBAS_ID.code(self.gbas_id),
            "type": self.type,
            "length": HEADER_BYTES + len(self.message) + CRC_BYTES,
        }
        body = pack(layouts.HEADER, codes) + self.message
        return body + crc_bytes(body)

    def values(self) -> dict[str, Any]:
        """Return the message's values by key. It is empty for a type that Glidecast does not decode."""
        if self.type == 2:
            return values_of(layouts.WHOLE_TYPE_2, StationData.decode(self.message).codes)
        if self.type == 4:
            return {"approaches": [FasData(data_set).values() for data_set in approach_data_sets(self.message)]}
        if self.type not in _MEASUREMENTS:
            return {}
        (head_layout, source_layout), (head, sources) = _MEASUREMENTS[self.type], measurements(self.type, self.message)
        return {**values_of(head_layout, head), "sources": [values_of(source_layout, source) for source in sources]}


def measurements(message_type: int, message: bytes) -> tuple[Codes, list[Codes]]:
    """Return the codes of a Type 1 or Type 11 message: those of its head, and those of each ranging source."""
    head_layout, source_layout = _MEASUREMENTS[message_type]
    head, first, size = unpack(head_layout, message), byte_count(head_layout), byte_count(source_layout)
    if len(message) != first + size * head["source_count"]:
        raise MalformedMessageError
    return head, [unpack(source_layout, message[start : start + size]) for start in range(first, len(message), size)]


def measurement_message(message_type: int, head: Codes, sources: Sequence[Codes]) -> bytes:
    """Return the Type 1 or Type 11 message that has these codes."""
    head_layout, source_layout = _MEASUREMENTS[message_type]
    start = pack(head_layout, {**head, "source_count": len(sources)})
    return start + b"".join(pack(source_layout, source) for source in sources)


class StationData(NamedTuple):
    """A Type 2 message. It has an added block if it has the codes of that block's fields."""

    codes: Codes
    later_blocks: Mapping[int, bytes] = {}  # By number, as they were received. It keeps those that are not decoded.

    @classmethod
    def decode(cls, message: bytes) -> StationData:
        first, second = byte_count(layouts.TYPE_2), byte_count((*layouts.TYPE_2, *layouts.ADDED_BLOCK_1))
        if len(message) != first and len(message) < second:
            raise MalformedMessageError
        codes, later_blocks, rest = unpack(layouts.TYPE_2, message), {}, message[second:]
        if len(message) > first:
            codes |= unpack(layouts.ADDED_BLOCK_1, message[first:])
        while rest:
            length = rest[0]
            if not 2 <= length <= len(rest):
                raise MalformedMessageError
            number, content, rest = rest[1], rest[2:length], rest[length:]
            layout = layouts.LATER_BLOCKS.get(number, ())
            if len(content) < byte_count(layout):
                raise MalformedMessageError
            later_blocks[number] = content
            codes |= unpack(layout, content)
        return cls(codes, later_blocks)

    def encode(self) -> bytes:
        message, blocks = pack(layouts.TYPE_2, self.codes), dict(self.later_blocks)
        if "rsds" in self.codes:
            message += pack(layouts.ADDED_BLOCK_1, self.codes)
        for number, layout in layouts.LATER_BLOCKS.items():
            if layout[0].key in self.codes:
                blocks[number] = pack(layout, self.codes) + blocks.get(number, b"")[byte_count(layout) :]
        return message + b"".join(bytes([len(content) + 2, number]) + content for number, content in blocks.items())

    def value(self, key: str) -> Any:
        """Return a field's value, or None if the message does not have that field."""
        return values_of(layouts.WHOLE_TYPE_2, self.codes).get(key)


class FasData(NamedTuple):
    """The bytes of a FAS block: 38 for GBAS, 40 for SBAS, or the 41 of a Type 4 data set."""

    content: bytes

    @classmethod
    def of_codes(cls, codes: Codes) -> FasData:
        """Return the block with its CRC. The limits among the codes decide which of the three kinds it is."""
        body = pack(layouts.FAS + (layouts.SBAS_LIMITS if "hal_m" in codes else ()), codes)
        block = cls(body + crc_bytes(body))
        return block.with_limits(codes) if "fasval_m" in codes else block

    def with_limits(self, codes: Codes) -> FasData:
        """Return the GBAS block as a Type 4 data set, with the FASVAL and FASLAL of these codes."""
        return FasData(bytes([DATA_SET_BYTES]) + self.block + pack(layouts.GBAS_LIMITS, codes))

    @property
    def is_sbas(self) -> bool:
        return len(self.content) == SBAS_BYTES

    @property
    def block(self) -> bytes:
        """Return the part that the CRC protects, with that CRC."""
        return self.content[1:-2] if len(self.content) == DATA_SET_BYTES else self.content

    @property
    def crc(self) -> str:
        """Return the CRC that the block states, as an AIP prints it."""
        return self.block[-CRC_BYTES:].hex().upper()

    @property
    def computed_crc(self) -> str:
        return crc_bytes(self.block[:-CRC_BYTES]).hex().upper()

    @property
    def codes(self) -> dict[str, int]:
        codes = unpack(layouts.FAS + (layouts.SBAS_LIMITS if self.is_sbas else ()), self.block)
        return codes | (unpack(layouts.GBAS_LIMITS, self.content[-2:]) if len(self.content) == DATA_SET_BYTES else {})

    def values(self) -> dict[str, Any]:
        codes = self.codes
        return {**values_of(tuple(layouts.fas_fields(codes).values()), codes), "fas_crc": self.crc}


def data_sets(message: bytes) -> list[bytes]:
    """Return the data sets of a Type 4 message. Each starts with its length, which is 41 for an approach."""
    found = []
    while message:
        if not 1 <= message[0] <= len(message):
            raise MalformedMessageError
        found.append(message[: message[0]])
        message = message[message[0] :]
    return found


def approach_data_sets(message: bytes) -> list[bytes]:
    """Return those data sets of a Type 4 message that hold a FAS block."""
    return [data_set for data_set in data_sets(message) if len(data_set) == DATA_SET_BYTES]
