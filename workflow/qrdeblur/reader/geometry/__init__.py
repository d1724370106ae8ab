"""Outlines, and sampling a picture at any scale."""
