"""Files that the application ships: icons and examples."""

from pathlib import Path


def resource(name: str) -> Path:
    return Path(__file__).parent / name
