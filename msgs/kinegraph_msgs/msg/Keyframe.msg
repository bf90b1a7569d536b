# Where a keyframe was taken, in metres.

builtin_interfaces/Time stamp
geometry_msgs/Pose pose  # The optical frame in the array's frame
uint32 chain  # Only keyframes of one chain were adjusted together, closely enough for stereo
float32[] landmarks  # u, v and distance of each sparse point that it sees, in pixels and metres
