"""Where the VHF data broadcast reaches."""
