"""Every tuned number, one file a stage, each with its unit and its reason.

Lengths are in the Geometry's unit of length, which is the target's size, times are in seconds, and scores in nats.
A number that differs by mode or source is a field of `rows.Tuning`; all others are constants, compiled into kernels.
"""
