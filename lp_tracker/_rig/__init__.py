"""The Source of several calibrated cameras over one floor.

A sighting is a box lifted to the ground. The frames that cameras take at about one time form a time step, whose
sightings are grouped by target, and each group is fused into one node. Lengths are in target heights.
"""
