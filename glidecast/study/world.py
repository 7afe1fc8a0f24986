"""The [world] table."""

from glidecast.study.fields import Table


class World(Table):
    """The grid of a worldwide run."""
