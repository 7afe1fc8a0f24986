"""Facts about the Copernicus DEM."""

# Land that GLO-30 leaves out, around Armenia and Azerbaijan, by south-west corner. The list is the dem-stitcher
# project's (2022).
WITHHELD_TILES = frozenset(
    (south_deg, west_deg)
    for south_deg, wests_deg in {38: (45, 46, 48, 49), 39: range(44, 50), 40: range(43, 51), 41: range(43, 50)}.items()
    for west_deg in wests_deg
)
