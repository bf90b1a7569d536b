# The follow rig's settings, where they differ from a node's defaults. To change any, give a file like this to --params.
recorder:
  ros__parameters:
    # Raw images are recorded as JPEG, and the SLAM front end's traffic is no result.
    exclude: [sensor_msgs/msg/Image, "*/slam/*"]
elevation_mapper:
  ros__parameters:
    # The map points are sparse, carry no variance, and change only once a second.
    point_sigma_m: 0.03
    min_period_s: 0.5
