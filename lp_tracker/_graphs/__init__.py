"""Evidence: nodes in, signed weights out."""
