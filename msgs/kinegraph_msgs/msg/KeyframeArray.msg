# The keyframes whose poses are new or have changed, oldest first. Those that are not named stay where they were.

std_msgs/Header header
sensor_msgs/CameraInfo camera  # With the estimated focal length, if it had no calibration
float64[2] readout  # Of a rolling shutter, in seconds: across the image's width and down its height
Keyframe[] keyframes
bool is_correction  # A loop or a new scale has moved the whole map, and every keyframe is named
