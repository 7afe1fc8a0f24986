"""The immutable description of a study, and its file."""

# First, or PySide's import hook can meet this module half way through pydantic's own imports, and break them.
import pydantic.errors  # noqa: F401
