"""Where the codes are in a picture, and their versions and orientations."""
