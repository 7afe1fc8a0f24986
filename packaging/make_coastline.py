"""Rebuild glidecast/data/coastline.npz from the crude GSHHS shorelines, which Debian's python-cartopy-data installs.

pip install pyshp
python packaging/make_coastline.py PATH/TO/shapefiles/gshhs/c/GSHHS_c_L1.shp
"""

import sys
from pathlib import Path

import numpy as np
import shapefile

lines = []
with Path(sys.argv[1]).open("rb") as stream:
    for shape in shapefile.Reader(shp=stream).iterShapes():
        for ring in np.split(np.array(shape.points), shape.parts[1:]):
            # Land is closed along the 180th meridian and by lines to the South Pole, which are no shore.
            on_edge, at_pole = np.abs(ring[:, 0]) > 179.999, ring[:, 1] < -89.999
            cuts = np.flatnonzero((on_edge[:-1] & on_edge[1:]) | at_pole[:-1] | at_pole[1:]) + 1
            lines += [line for line in np.split(ring, cuts) if len(line) > 1]
if not 5_000 < sum(map(len, lines)) < 20_000:
    sys.exit("These are not the crude GSHHS shorelines.")
np.savez_compressed(
    Path(__file__).parents[1] / "glidecast/data/coastline.npz",
    lon_lat_centideg=np.round(np.concatenate(lines) * 100).astype(np.int16),
    starts=np.cumsum([len(line) for line in lines[:-1]]),
)
