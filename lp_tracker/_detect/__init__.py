"""From a video to a sequence folder, through a detector of `transformers`."""
