"""What users get: ids and their revisions, and smoothed, filled and coasted trajectories. It decides no identity."""
