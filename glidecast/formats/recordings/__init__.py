"""Readers of what receivers record: RINEX observations, UBX and NMEA."""
