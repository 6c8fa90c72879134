"""Adapters for host frameworks; each needs its own extra."""
