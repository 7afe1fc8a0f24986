"""The frequencies that a data broadcast may have, and the five-digit channel by which a pilot selects an approach."""

from __future__ import annotations

RASTER_MHZ = 0.025
MAX_RPDS = 48
FIRST_CHANNEL, LAST_CHANNEL = 20_001, 39_999
ASSIGNABLE = "108.025 to 117.950 MHz, in steps of 0.025 MHz"

_BAND_START_MHZ = 108.0
_LAST_STEP = 398
_CHANNELS_PER_SELECTOR = 411

FREQUENCIES_MHZ = tuple(round(_BAND_START_MHZ + step * RASTER_MHZ, 3) for step in range(1, _LAST_STEP + 1))


def nearest_assignable_mhz(frequency_mhz: float) -> float:
    return min(FREQUENCIES_MHZ, key=lambda assignable_mhz: abs(assignable_mhz - frequency_mhz))


def is_assignable(frequency_mhz: float) -> bool:
    return abs(nearest_assignable_mhz(frequency_mhz) - frequency_mhz) < 1e-6


def channel_of(frequency_mhz: float, rpds: int) -> int | None:
    """Return the channel of an approach, or None if the frequency or the selector cannot be assigned."""
    if not is_assignable(frequency_mhz) or not 0 <= rpds <= MAX_RPDS:
        return None
    # Channel = 20000 + 40·(MHz − 108) + 411·RPDS (ICAO Annex 10, Volume I, Attachment D).
    return 20_000 + round((frequency_mhz - _BAND_START_MHZ) / RASTER_MHZ) + _CHANNELS_PER_SELECTOR * rpds


def frequency_and_rpds(channel: int) -> tuple[float, int] | None:
    """Return the frequency in MHz and the selector of a channel, or None if it is not a channel of GBAS."""
    rpds, step = divmod(channel - 20_000, _CHANNELS_PER_SELECTOR)
    if not FIRST_CHANNEL <= channel <= LAST_CHANNEL or step > _LAST_STEP + 1:
        return None
    return round(_BAND_START_MHZ + step * RASTER_MHZ, 3), rpds
