"""Every setting that a study declares."""

from glidecast.study.fields import settings_of
from glidecast.study.schema import Study


def all_settings(table=Study, prefix=""):
    """Return the declaration of each setting by its dotted key. Tables themselves are left out."""
    found = {}
    for key, declared in settings_of(table).items():
        found |= all_settings(declared.type, f"{prefix}{key}.") if declared.is_table else {prefix + key: declared}
    return found
