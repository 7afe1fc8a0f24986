"""Rebuild glidecast/data/egm96.npz from egm96_15.gtx, which Debian's proj-data installs.

python packaging/make_geoid.py PATH/TO/egm96_15.gtx
"""

import sys
from pathlib import Path

import numpy as np
import rasterio

with rasterio.open(sys.argv[1]) as grid:
    if grid.shape != (721, 1440) or grid.xy(0, 0) != (-180.0, 90.0):
        sys.exit("This is not the 15-minute EGM96 grid.")
    undulation_cm = np.round(grid.read(1) * 100).astype(np.int16)
# Not compressed: every run reads it, and packing saves only a fifth.
np.savez(Path(__file__).parents[1] / "glidecast/data/egm96.npz", undulation_cm=undulation_cm)
