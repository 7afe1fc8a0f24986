"""Facts about the Copernicus DEM."""

# Land that GLO-30 leaves out, around Armenia and Azerbaijan, by south-west corner. The list is the dem-stitcher
# project's (2022).
WITHHELD_TILES = frozenset(
    (south_deg, west_deg)
    for south_deg, wests_deg in {38: (45, 46, 48, 49), 39: range(44, 50), 40: range(43, 51), 41: range(43, 50)}.items()
    for west_deg in wests_deg
)

_PRODUCTS = {30: "Copernicus WorldDEM-30", 90: "Copernicus WorldDEM™-90"}


def copernicus_notice(cell_m: int) -> str:
    """What Article 6 (b) and (c) of the licence of GLO-30 or GLO-90 ask of whoever passes on what was made from it."""
    product = _PRODUCTS[cell_m]
    return (
        f"Produced using {product} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 provided under "
        "COPERNICUS by the European Union and ESA; all rights reserved. The organisations in charge of the Copernicus "
        f"programme by law or by delegation do not incur any liability for any use of the {product}."
    )
