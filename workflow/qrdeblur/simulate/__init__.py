"""Blurs and noises, applied to clean images."""
