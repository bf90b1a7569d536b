# What the IMUs alone tell of their wearer, in the IMUs' world and on their clock. It holds no position.

std_msgs/Header header
geometry_msgs/Quaternion pelvis
float32[] posture  # The 47 joint angles, in radians
float32[] joint_velocities  # x, y, z of the 24 joints, in statures per second
float32[3] velocity_sigmas  # Of the pelvis's velocity along x, y and z, in statures per second
float32[4] contacts  # The probability that it is planted: the left heel and ball, then the right's
