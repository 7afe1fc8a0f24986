"""The [siting] table."""

from glidecast.study.fields import Table


class Siting(Table):
    """The search for a place for the station."""
