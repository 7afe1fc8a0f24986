"""What a pilot tunes: the selector and the path identifier of each approach, on the station's frequency and slots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from glidecast.radio.channels import ASSIGNABLE, is_assignable, nearest_assignable_mhz
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.tables.broadcast import Broadcast


def clashes(study: Study) -> list[InputError]:
    """Return an error for each selector, path identifier or time slot that the study uses twice."""
    found = list(_slot_clashes(study.broadcasts))
    for key, what in (("rpds", "selector"), ("path_id", "path identifier")):
        users: dict[object, str] = {study.commissioning.rsds: "the positioning service"} if key == "rpds" else {}
        for number, approach in enumerate(study.approaches, 1):
            value, user = getattr(approach, key), f"approach {approach.name}"
            if value is not None and users.setdefault(value, user) != user:
                problem = f"The {what} {value} is used by both {users[value]} and {user}"
                found.append(InputError(problem, place=f"approach[{number}].{key}", mend=f"Give each its own {what}"))
    return found


def frequency_fault(frequency_mhz: float) -> InputError | None:
    """Return why a data broadcast cannot have this frequency, or None if it can."""
    if is_assignable(frequency_mhz):
        return None
    return InputError(
        f"{frequency_mhz:.10g} MHz cannot be assigned to a data broadcast, and has no channel number",
        mend=f"Use {ASSIGNABLE}. The nearest is {nearest_assignable_mhz(frequency_mhz):.3f} MHz",
    )


def require_tunable(before: Study, after: Study) -> None:
    """Refuse an edit that makes a clash, or that types a frequency which cannot be assigned.

    A fault that the study already had, or that comes with imported approaches or antennas, does not stop an edit. The
    configuration reports it.
    """
    if (len(before.approaches), len(before.broadcasts)) != (len(after.approaches), len(after.broadcasts)):
        return
    had_mhz = {antenna.frequency_mhz for antenna in before.broadcasts}
    for antenna in after.broadcasts:
        if antenna.frequency_mhz not in had_mhz and (fault := frequency_fault(antenna.frequency_mhz)):
            raise fault
    if (found := clashes(after)) and len(found) > len(known := clashes(before)):
        raise next((clash for clash in found if str(clash) not in map(str, known)), found[0])


def _slot_clashes(antennas: Sequence[Broadcast]) -> Iterator[InputError]:
    for number, antenna in enumerate(antennas, 1):
        for other in antennas[: number - 1]:
            shared = sorted(set(antenna.slots or "") & set(other.slots or ""))
            if shared and antenna.frequency_mhz == other.frequency_mhz:
                yield InputError(
                    f"Slot {shared[0]} is used by both broadcast antennas {other.name} and {antenna.name}",
                    place=f"broadcast[{number}].slots", mend="Give each antenna its own slots",
                )  # fmt: skip
