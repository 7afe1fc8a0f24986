"""The messages of the VHF data broadcast: their fields, their bits and their CRC (ICAO Annex 10, Appendix B, 3.6)."""
