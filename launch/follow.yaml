# One moving camera: its path, a map of points, and the bodies of the people that it sees.
args:
  video: { help: "A video file, a folder of images, a V4L2 device or an RTSP address" }
  bag: { help: "An MCAP file, a rosbag2 folder or a ROS 1 bag, in place of a video" }
  times: { help: A file with one stamp for each frame }
  fps: { help: "The frame rate, for inputs that carry no stamps" }
  calib: { help: "A calibration file; without one, the focal length is estimated" }
  height: { help: The main person's stature in metres }
  causal: { help: "Write what was published while running, and skip the refinement" }
  physics: { help: "Correct the people by simulating their dynamics on the ground" }
  body_model: { help: "An SMPL model as .npz, to show in the report in place of our own mesh" }
  foxglove: { help: "The port on which to serve the running graph to Foxglove, or 0 for any free one" }
  camera_topic: { help: "Over ROS 2, the image topic of another driver, in place of a video" }
  out: { required: true, help: The folder for the results }

parameter_files: [../params/follow.yaml]

# Three threads. On two cores, perception and estimation each fill about one, and input and output take the rest.
nodes:
  - type: camera_driver
    if: $(var video)
    container: io
    parameters:
      video: $(var video)
      times: $(var times)
      fps: $(var fps)
      calib: $(var calib)
  - type: player
    if: $(var bag)
    container: io
    parameters:
      bag: $(var bag)
      calib: $(var calib)
  - type: camera_listener
    if: $(var camera_topic)
    container: io
    parameters:
      topic: $(var camera_topic)
      calib: $(var calib)

  - type: detector
    container: perception
  - type: keypoints
    container: perception

  - type: slam_tracker
    container: estimation
  - type: backend
    container: estimation
    parameters:
      stature_m: $(var height)
      causal: $(var causal)
  - type: motion_model
    container: estimation
  - type: elevation_mapper
    container: estimation
    remap: { map/surface: map/points }
  - type: physics_corrector
    if: $(var physics)
    container: io

  - type: image_compressor
    container: io
  - type: visualizer
    container: io
  - type: hri_publisher
    container: io
  - type: exporter
    container: io
    parameters:
      rig: follow
      out: $(var out)
      body_model: $(var body_model)
      causal: $(var causal)
  - type: recorder
    container: io
    parameters:
      bag: $(var out)/run.mcap

  # On a thread of its own, so that no client takes time from the others. It comes last so as to hear the recorder.
  - type: foxglove_bridge
    if: port $(var foxglove) # A bare 0 would count as false.
    container: bridge
    parameters:
      port: $(var foxglove)
