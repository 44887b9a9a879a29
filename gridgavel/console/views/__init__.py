"""What the host, the room and each person are shown. Only the console's own pages read these shapes."""
