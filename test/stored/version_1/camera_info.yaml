image_width: 1280
image_height: 720
camera_name: calibrated
camera_matrix:
  rows: 3
  cols: 3
  data: [800., 0., 640., 0., 800., 360., 0., 0., 1.]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [0., 0., 0., 0., 0.]
