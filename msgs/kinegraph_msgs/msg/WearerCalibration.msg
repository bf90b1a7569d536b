# What was estimated of a head camera, its wearer and their IMUs. A sigma is infinite while its value is only assumed.

std_msgs/Header header
bool has_camera  # If not, the path comes from the IMUs alone, and drifts
float64 imu_lag  # What the video shows at t, the IMUs stamp t + imu_lag, in seconds
float64 imu_lag_sigma
geometry_msgs/Pose mount  # The optical frame in the head joint's
float64 mount_rotation_sigma  # In radians
float64 mount_position_sigma  # In metres
float64 stature  # In metres
float64 stature_sigma
builtin_interfaces/Time[] initialisations  # When each map was tied to the body
builtin_interfaces/Time[] blind_starts  # The spans in which the IMUs alone carried the pose
builtin_interfaces/Time[] blind_ends  # One fewer than the starts while the last span goes on
