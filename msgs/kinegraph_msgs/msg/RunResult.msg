# The whole run as refined at its end. The camera's path and the map points go out beside it, on their own topics.

std_msgs/Header header
bool is_refined  # If false there are no people here, and the causal estimate is the result
MapSummary[] maps
sensor_msgs/CameraInfo camera  # With the estimated focal length, if it had no calibration
BodyArray[] people
ContactArray[] contacts  # The ground's forces at the stamps of people. Empty unless the physics corrected them
