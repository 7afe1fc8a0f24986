import pytest

from glidecast.data.copernicus import WITHHELD_TILES
from glidecast.exchange.downloads.terrain import LAND_RULES, Tile

LAND = {"is_withheld": Tile(*min(WITHHELD_TILES)), "has_an_airport": Tile(47, 11)}
OPEN_SEA = Tile(-41, -121)


@pytest.mark.parametrize("rule", LAND_RULES)
def test_each_rule_tells_its_land_from_the_sea(rule):
    tile = LAND[rule.__name__]
    assert tile.label in rule(tile)
    assert rule(OPEN_SEA) is None
