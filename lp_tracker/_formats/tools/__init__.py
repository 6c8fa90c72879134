"""Other tools' files of detections. Each reader has one file, and `choice.py` picks among them."""
