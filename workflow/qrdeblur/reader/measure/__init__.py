"""Measurements for people: how near a code came to failing, and why one did fail."""
