# A head camera and six IMUs: the wearer's body, the path, a dense map and the terrain underfoot.
args:
  video: { help: "A video file, a folder of images, a V4L2 device or an RTSP address; without one, the path drifts" }
  imu: { help: "An IMU file, a folder of them, a serial port, or udp://[HOST]:PORT" }
  bag: { help: "An MCAP file, a rosbag2 folder or a ROS 1 bag, in place of a video and an IMU file" }
  times: { help: A file with one stamp for each frame }
  fps: { help: "The frame rate, for inputs that carry no stamps" }
  calib: { help: "A calibration file; without one, the focal length is estimated" }
  height: { help: The wearer's stature in metres }
  causal: { help: "Write what was published while running, and skip the refinement" }
  body_model: { help: "An SMPL model as .npz, to show in the report in place of our own mesh" }
  foxglove: { help: "The port on which to serve the running graph to Foxglove, or 0 for any free one" }
  camera_topic: { help: "Over ROS 2, the image topic of another driver, in place of a video" }
  out: { required: true, help: The folder for the results }

parameter_files: [../params/ego.yaml]

nodes:
  - type: camera_driver
    if: $(var video)
    container: io
    parameters:
      video: $(var video)
      times: $(var times)
      fps: $(var fps)
      calib: $(var calib)
  - type: imu_driver
    if: $(var imu)
    container: io
    parameters:
      imu: $(var imu)
      sensors: &sensors [pelvis, head, left_forearm, right_forearm, left_shank, right_shank]
  - type: player
    if: $(var bag)
    container: io
    parameters:
      bag: $(var bag)
      calib: $(var calib)
      imus: *sensors
  - type: camera_listener
    if: $(var camera_topic)
    container: io
    parameters:
      topic: $(var camera_topic)
      calib: $(var calib)

  - type: imu_suit
    container: io
  - type: inertial_poser
    container: io

  - type: slam_tracker
    if: &camera [$(var video), $(var bag), $(var camera_topic)]
    container: estimation
    parameters:
      publish_odometry: false
  - type: wearer_backend
    container: estimation
    parameters:
      stature_m: $(var height)
      causal: $(var causal)

  - type: dense_mapper
    if: *camera
    container: mapping
  - type: elevation_mapper
    if: *camera
    container: mapping
  - type: physics_corrector
    container: mapping

  - type: image_compressor
    if: *camera
    container: io
  - type: visualizer
    container: io
  - type: hri_publisher
    container: io
  - type: exporter
    container: io
    parameters:
      rig: ego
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
