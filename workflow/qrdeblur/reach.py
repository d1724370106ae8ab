"""One cap on the kernel for every method that grows one, so that a comparison does not rank the caps."""

LARGEST_RADIUS = 16  # modules from the kernel's centre
