"""Cues: summaries of readings, and the evidence that two summaries come from one target."""
