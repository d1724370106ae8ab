"""Cleaned images of codes, and the picture that shows how they came about."""
