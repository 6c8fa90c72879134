"""Pictures and videos of tracks, drawn with OpenCV."""
