# The ego rig's settings, where they differ from a node's defaults. To change any, give a file like this to --params.
recorder:
  ros__parameters:
    # Raw images are recorded as JPEG, and the SLAM front end's traffic is no result.
    exclude: [sensor_msgs/msg/Image, "*/slam/*"]
