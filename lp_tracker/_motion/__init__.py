"""Motion: each track's Kalman filter, the noise that is fitted for it, the smoother, and the camera's motion."""
