# Plan in lp-tracker calibrate: basketball-fiba
version: 1
frame_rate: 25
area: [-3, -3, 31, 18]
cameras:
  stand:
    image_size: [1280, 720]
    points:
      - {pixel: [260, 267], ground: [0, 15]}
      - {pixel: [1002, 228], ground: [28, 15]}
      - {pixel: [779, 484], ground: [14, 0]}
      - {pixel: [48, 555], ground: [0, 0]}
      - {pixel: [418, 315], ground: [5.8, 9.95]}
      # Typed in lp-tracker calibrate
      - {pixel: [1007, 349], ground: [22.2, 5.05]}
