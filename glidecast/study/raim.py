"""The [raim] table."""

from glidecast.study.fields import Table


class Raim(Table):
    """Integrity without a ground station."""
