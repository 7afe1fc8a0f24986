"""The sentences of an approach's caution that call its glide path assumed. They go once the user has given a value."""

from __future__ import annotations

import re

_ANGLE_IS_DEFAULT, _HEIGHT_IS_DEFAULT = "The glide path angle is a default", "The crossing height is a default"
_TABLE_LACKS = "Its table gives no {}: the default is assumed."
_BOTH_IN_A_TABLE = _TABLE_LACKS.format("glide path angle or crossing height")
_ADVICE = r"(: enter the published one)?\."

# Each pattern is replaced by what still holds of it.
_AFTER_ANGLE = (
    ("The glide path is a default", _HEIGHT_IS_DEFAULT),
    (_ANGLE_IS_DEFAULT + _ADVICE, ""),
    (_BOTH_IN_A_TABLE, _TABLE_LACKS.format("crossing height")),
    (_TABLE_LACKS.format("glide path angle"), ""),
    (r"A glide path of \S+° and a crossing height of (\S+) m are assumed", r"A crossing height of \1 m is assumed"),
    (r"(It gives no glide path angle;|No glide path angle is published;|A glide path of) \S+° is assumed\.", ""),
)
_AFTER_HEIGHT = (
    ("The glide path is a default", _ANGLE_IS_DEFAULT),
    (_HEIGHT_IS_DEFAULT + _ADVICE, ""),
    (_BOTH_IN_A_TABLE, _TABLE_LACKS.format("glide path angle")),
    (_TABLE_LACKS.format("crossing height"), ""),
    (r"A glide path of (\S+)° and a crossing height of \S+ m are assumed", r"A glide path of \1° is assumed"),
    (r"(No crossing height is published;|A crossing height of) \S+ m is assumed\.", ""),
)


def caution_left(caution: str | None, angle_is_given: bool, height_is_given: bool) -> str | None:
    """Return what still holds of a caution once the glide path angle, the crossing height or both are given."""
    left = caution or ""
    for pattern, rest in (*_AFTER_ANGLE * angle_is_given, *_AFTER_HEIGHT * height_is_given):
        left = re.sub(pattern, rest, left)
    return caution if left == (caution or "") else " ".join(left.split()) or None


def caution_for(caution: str | None, has_default_angle: bool, has_default_height: bool) -> str | None:
    """Return the caution without any false claim that a value is the default, as after an edit of the file."""
    claims_default = caution and re.search("is a default|the default is assumed", caution)
    return caution_left(caution, not has_default_angle, not has_default_height) if claims_default else caution
