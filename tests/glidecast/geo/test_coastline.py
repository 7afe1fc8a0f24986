import numpy as np
import pytest

from glidecast.geo.coastline import coastline_deg


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg", "on_shore"),
    [(-34.83, 20.0, True), (8.08, 77.55, True), (-10.69, 142.53, True), (23.0, 10.0, False), (-48.9, -123.4, False)],
    ids=["Cape Agulhas", "Kanyakumari", "Cape York", "Sahara", "Point Nemo"],
)
def test_capes_are_on_the_coastline_and_deserts_and_oceans_far_from_it(lat_deg, lon_deg, on_shore):
    lons_deg, lats_deg = coastline_deg()
    nearest_deg = np.nanmin(np.hypot(lons_deg - lon_deg, lats_deg - lat_deg))
    assert nearest_deg < 1 if on_shore else nearest_deg > 5


def test_no_line_runs_across_the_map_or_to_the_pole():
    assert np.nanmin(coastline_deg()[1]) > -86
    assert np.nanmax(np.abs(np.diff(coastline_deg()))) < 30
