"""The default Associator: which detection follows which, from motion and cues over a few seconds."""
