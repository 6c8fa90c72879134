"""A simulated match, for trying the tracker with no data."""
