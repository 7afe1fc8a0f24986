"""The surveyed sites that a study lists for its station, each made ready to be judged."""

from __future__ import annotations

import math
from collections.abc import Callable

from glidecast.formats.places.point_tables import read_sites
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import horizon_file_warnings, load_ground
from glidecast.study.schema import Study
from glidecast.study.tables.station import Station

MAX_SURVEYED = 1000


def load_sites(
    study: Study, file: str, require_near: Callable[[str, float, float, str], None], monitor: Monitor
) -> tuple[list[tuple[str, Station]], list[Doubt]]:
    """Return the sites in a file, each as its name and a Station there, and the warnings about them.

    `require_near` raises an InputError for a site that is far from the airport, before any terrain is read for it.
    """
    table, mast_m = read_sites(file), study.siting.mast_m(study.station)
    if len(table.sites) > MAX_SURVEYED:
        raise InputError(
            f"The table has more than {MAX_SURVEYED:,} sites",
            file=file,
            mend="Keep only the sites that you need",
            setting="siting.candidates_file",
        )
    for site in table.sites:
        require_near(f"Site {site.name!r}", site.lat_deg, site.lon_deg, file)
    ground = load_ground(study, monitor, tuple((site.lat_deg, site.lon_deg) for site in table.sites))
    sites, warnings = [], list(table.warnings)
    for name, lat_deg, lon_deg, height_m, above_ground_m, horizon_file in table.sites:
        if height_m is None and ground.surface and math.isnan(ground.heights_at(lat_deg, lon_deg)):
            warnings.append(
                Doubt(
                    Code.SITE_DOUBTFUL,
                    f"Site {name!r} is left out: it has no height, and there is no terrain under it.",
                )
            )
            continue
        station = Station(
            lat_deg=lat_deg, lon_deg=lon_deg, height_m=height_m,
            horizon_file=str(horizon_file) if horizon_file else None,
            above_ground_m=mast_m if height_m is None and above_ground_m is None else above_ground_m,
        )  # fmt: skip
        sites.append((name, station))
        if horizon_file:
            warnings += [warning.prefixed(f"Site {name!r}") for warning in horizon_file_warnings(station)]
    return sites, warnings
