"""The geometry of obstacle clearance, after ICAO Doc 8168 (Doc 8168), Volume II. It knows no study and no terrain."""
