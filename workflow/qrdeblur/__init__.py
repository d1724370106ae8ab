"""Read blurred QR codes, and study the methods that do."""

__version__ = "0.1.0"
