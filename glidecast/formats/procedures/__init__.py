"""Approach procedures and runways: ARINC 424, FAS data blocks and drawn lines."""
