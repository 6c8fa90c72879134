"""One file for each kind of cue. `switch` takes up every file that is here."""
