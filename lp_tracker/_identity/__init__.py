"""Who is who: which tracks, parted by more than motion can bridge, are one identity."""
