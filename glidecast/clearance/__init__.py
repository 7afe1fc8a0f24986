"""The geometry of obstacle clearance, after ICAO Doc 8168 (PANS-OPS), Volume II. It knows no study and no terrain."""
