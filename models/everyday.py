"""Which settings a newcomer sees at first. The others are constants of the models, and show on request."""

from __future__ import annotations

from glidecast.study.fields import Table
from glidecast.study.tables.commissioning import Commissioning
from glidecast.study.tables.conditions import Service, Terrain
from glidecast.study.tables.ionosphere import Ionosphere
from glidecast.study.tables.places import Approach
from glidecast.study.tables.raim import Raim
from glidecast.study.tables.requirement import Requirement
from glidecast.study.tables.siting import Siting
from glidecast.study.tables.station import Station

# In the order in which they are shown. A table that is not here shows all of its settings.
EVERYDAY: dict[type[Table], str] = {
    Service: "type fasval_m faslal_m sigma_vig_mm_km",
    Ionosphere: "threat",
    Requirement: "availability longest_outage_s segment",
    Station: "lat_deg lon_deg height_m above_ground_m gad receivers horizon_file horizon",
    Approach: (
        "name lat_deg lon_deg height_m course_deg gpa_deg tch_m length_m decision_height_m missed_climb_percent "
        "runway_length_m locked"
    ),
    Terrain: "files mask_deg range_m background overlay",
    Siting: "maps inside_boundary water_from_terrain "
    "antenna_height_m radius_m surfaces check_runway check_distance check_slope check_broadcast",
    Commissioning: "navaid_files broadcast_file field_files antenna_factor_db",
    Raim: "operation method exclusion frequencies hal_m val_m",
}
