"""Local search over links. It sees no measurement and no cue, and asks `gains` what a change is worth."""
