# One person's body in the world.

uint32 id  # The same in every frame
geometry_msgs/Pose pelvis  # x forward, y left, z up
float32[] posture  # The 47 joint angles, in radians
float32[] shape  # The stature in metres, then 7 proportions as standard scores
float32[] joints  # x, y, z of SMPL's 24 joints, in SMPL's order
bool predicted  # Hidden, and carried by the motion model
float32[] contacts  # The probability that it is planted: the left heel and ball, then the right's. Empty if not known
float32[] joint_velocities  # x, y, z of each joint, in m/s. Empty if not known
