"""What is tracked: one file for each Geometry."""
