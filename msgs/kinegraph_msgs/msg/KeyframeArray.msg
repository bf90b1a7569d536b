# The keyframes whose poses are new or have changed, oldest first. Those that are not named stay where they were.

std_msgs/Header header
sensor_msgs/CameraInfo camera  # With the estimated focal length, if it had no calibration
Keyframe[] keyframes
bool is_correction  # A loop or a new scale has moved the whole map, and every keyframe is named
