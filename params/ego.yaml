# The ego rig's settings, where they differ from a node's defaults. To change any, give a file like this to --params.
slam_tracker:
  ros__parameters:
    # The body and the floor steady the map, so fewer corners and keyframes do than in follow.
    max_features: 300
    keyframe_baseline: 0.08
    # A head nods with every step and loses corners quickly, which would otherwise make a dozen keyframes a second.
    keyframe_overlap: 0.7
    # On stairs the head moves slowly, and stereo needs several views of each tread.
    keyframe_period_s: 0.16
wearer_backend:
  ros__parameters:
    window_keyframes: 6
recorder:
  ros__parameters:
    # Raw images are recorded as JPEG, the SLAM front end's traffic is no result, and the mesh holds the surface.
    exclude: [sensor_msgs/msg/Image, "*/slam/*", "*/map/surface"]
