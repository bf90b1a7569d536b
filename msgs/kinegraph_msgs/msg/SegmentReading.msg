# One worn IMU, calibrated to its bone.

string segment  # Such as left_forearm
geometry_msgs/Quaternion orientation  # World from bone. The identity is a T-pose that faces +x
geometry_msgs/Vector3 free_acceleration  # In the world, without gravity, in m/s²
bool is_bridged  # The sensor is silent, and this reading is made up from its last ones and from the other sensors
