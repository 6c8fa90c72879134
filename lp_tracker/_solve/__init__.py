"""The solver: weights in, labels out. It knows no boxes."""
