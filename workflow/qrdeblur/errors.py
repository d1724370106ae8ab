"""What the library has to tell its users: one exception, and one notice."""

# It holds a line for standard error, to be written if numba compiles. Worker processes inherit it.
NOTICE_VARIABLE = "QRDEBLUR_COMPILING_NOTICE"


class QRDeblurError(Exception):
    """Bad input or a missing dependency. The message names the cause and, if there is one, the fix."""
