image_width: 1280
image_height: 720
camera_name: ros
camera_matrix: {rows: 3, cols: 3, data: [800, 0, 640, 0, 800, 360, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.3, 0.1, 0, 0, 0]}
rectification_matrix: {rows: 3, cols: 3, data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}
projection_matrix: {rows: 3, cols: 4, data: [600, 0, 640, 0, 0, 600, 360, 0, 0, 0, 1, 0]}
binning_x: 2
binning_y: 2
roi: {x_offset: 200, y_offset: 100, height: 600, width: 800, do_rectify: true}
