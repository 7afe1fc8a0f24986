"""The words that a user reads for the values of a setting, where the study file stores an identifier."""

from __future__ import annotations

from glidecast.gbas.threats import THREAT_TITLES, THREATS
from glidecast.study.fields import Setting

# By the setting's key, and then by the stored value. Any other value is shown with spaces for its underscores.
_TITLES = {
    "threat": THREAT_TITLES,
    "outages": {"ifor": "IFOR"},
    "surfaces": {"icao": "ICAO", "faa": "FAA"},
    "operation": {"rnp-0.3": "RNP 0.3", "apv-i": "APV I", "lpv-200": "LPV-200"},
    "method": {"raim": "RAIM", "araim": "ARAIM"},
    "risk_against": {"hpl": "HPL", "hal": "HAL"},
    "segment": {"final": "final segment", "all": "all legs"},
    "phase": {"rollout": "roll-out"},
}  # fmt: skip


def choice_title(key: str, value: str) -> str:
    """Return the words for a stored value of the setting with this key."""
    return _TITLES.get(key, {}).get(value) or value.replace("_", " ")


def named_values(declared: Setting) -> tuple[str, ...]:
    """Return the identifiers that a setting can store as its one value. A number or a free text has none."""
    if declared.kind == "threat":
        return tuple(THREATS)
    return () if declared.is_list else declared.choices


def stored_value(declared: Setting, text: str) -> str:
    """Return the identifier whose title was typed. Any other text is returned as it is."""
    values = {choice_title(declared.key, value).casefold(): value for value in named_values(declared)}
    return values.get(text.strip().casefold(), text)


def threat_title(threat: object) -> str:
    """Return the name of a study's ionospheric threat. One that is given as gradients is "your own"."""
    return choice_title("threat", threat) if isinstance(threat, str) else "your own"


def threat_phrase(threat: object) -> str:
    """Return a phrase for a sentence, such as "the CONUS ionospheric threat" or "no ionospheric threat"."""
    if threat == "none":
        return "no ionospheric threat"
    return f"{'the ' if isinstance(threat, str) else ''}{threat_title(threat)} ionospheric threat"
