"""The airport that a study is about: its runways and their surfaces, and where its antennas first stand."""
