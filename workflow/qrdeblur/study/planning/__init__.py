"""From the inputs to batches of images and the jobs that work on them."""
