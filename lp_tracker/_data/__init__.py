"""Input and output as plain data, with no tracking logic."""
