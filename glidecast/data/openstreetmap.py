"""The credit that OpenStreetMap's licence requires wherever its data is shown or passed on."""

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"
OSM_NOTICE = f"{OSM_CREDIT} (openstreetmap.org/copyright)"
