"""Cues: summaries of readings, the evidence that two summaries come from one target, and the colour cue.

A summary is one row of floats, with a range of columns for each cue. One reading is a summary too.
"""
