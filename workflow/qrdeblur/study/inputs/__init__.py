"""What the user gives the study, read and checked."""
