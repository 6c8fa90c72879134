"""The `paper` preset: its graphs and solvers, put together."""
