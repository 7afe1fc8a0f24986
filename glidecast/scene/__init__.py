"""A study made ready for analysis: its files read, its heights settled and its warnings raised."""
