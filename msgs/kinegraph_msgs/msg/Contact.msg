# Where the ground pushes on someone.

uint32 id  # The person's
string site  # Such as left_heel
geometry_msgs/Point position
geometry_msgs/Vector3 force  # On the body, in newtons
float32 weight  # Of the whole person, in newtons, to compare the force with
