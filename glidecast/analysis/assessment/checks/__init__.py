"""The checks of the verdict. Each is one function here, and one line in catalogue.py."""
