# The ground round a robot, from any PointCloud2 with odometry or tf.
#   kinegraph launch launch/elevation.yaml bag:=drive.mcap out:=out
#   kinegraph launch launch/elevation.yaml --transport ros2 cloud_topic:=/camera/depth/points
args:
  bag: { help: "An MCAP file, a rosbag2 folder or a ROS 1 bag; without one, the topics come from ROS 2" }
  cloud_topic: { help: "The clouds; by default the bag's only ones, or /points" }
  odometry_topic: { help: "The odometry; by default the bag's only one, or /odom" }
  world_frame: { help: "A fixed frame with z up; by default the odometry's, or else odom" }
  base_frame: { help: "The robot's frame; by default the odometry's child, or else base_link" }
  mount: { help: "The sensor in the robot's frame as x,y,z,roll,pitch,yaw, if tf does not have it" }
  base_height: { default: 0, help: "How far the robot's frame is above the ground, in metres" }
  foxglove: { help: "The port on which to serve the running graph to Foxglove, or 0 for any free one" }
  out: { help: A folder in which to record the grids as run.mcap }

nodes:
  - type: cloud_player
    if: $(var bag)
    container: io
    remap: &sensors { points: $(var cloud_topic), odom: $(var odometry_topic) }
    parameters:
      bag: $(var bag)
      cloud_topic: $(var cloud_topic)
      odometry_topic: $(var odometry_topic)

  - type: cloud_fuser
    container: mapping
    remap: *sensors
    parameters:
      world_frame: $(var world_frame)
      base_frame: $(var base_frame)
      mount: $(var mount)
  - type: elevation_mapper
    container: mapping
    remap: { camera/pose: base/pose }
    parameters:
      pose_height_m: $(var base_height)
      min_period_s: 0 # The fuser sets the pace.

  - type: recorder
    if: $(var out)
    container: io
    parameters:
      bag: $(var out)/run.mcap
      exclude: [sensor_msgs/msg/PointCloud2]

  - type: foxglove_bridge
    if: port $(var foxglove) # A bare 0 would count as false.
    container: bridge
    parameters:
      port: $(var foxglove)
