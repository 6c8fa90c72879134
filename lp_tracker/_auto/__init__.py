"""The `auto` preset: how its graphs and the solver are put to work."""
