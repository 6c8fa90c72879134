"""Several calibrated cameras on one floor."""
