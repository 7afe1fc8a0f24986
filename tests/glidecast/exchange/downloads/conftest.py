import pytest


@pytest.fixture
def cached(private_home):
    """Gives the names of all files in the cache, scratch files included."""
    return lambda: sorted(path.name for path in private_home.rglob("*") if path.is_file())
