# The paper's incremental method. Its constants are in pixels and frames, so publish camera_info or set the
# image size, and set the frame rate; what is not given is inferred, with a warning.
/**:
  ros__parameters:
    preset: paper
    # frame_rate: 25.0
    # image_width: 1920
    # image_height: 1080
