"""Train the detector's networks from seeds alone. `make detector` runs it; the package does not hold it."""
