# Everyone's contacts at one time.

std_msgs/Header header
Contact[] contacts
