"""How a VHF signal travels over terrain."""
