"""The study's figures. They are drawn from stored results, and compute no image."""
