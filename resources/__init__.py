"""Files that the application ships: icons, examples and the manual."""

from pathlib import Path


def resource(name: str) -> Path:
    return Path(__file__).parent / name


def manual_folder() -> Path:
    """The folder that holds README.md and docs/. A build copies them in here; a checkout has them at its root."""
    shipped = resource("manual")
    return shipped if shipped.is_dir() else Path(__file__).parents[1]
