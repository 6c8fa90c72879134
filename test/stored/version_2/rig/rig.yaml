version: 1
frame_rate: 25
cameras:
  left:
    image_size: [1280, 720]
    homography: [[0.00625, 0, -4], [0, -0.00625, 2.25], [0, 0, 1]]
  01:
    image_size: [1280, 720]
    homography: [[0.00625, 0, -3], [0, -0.00625, 2.25], [0, 0, 1]]
