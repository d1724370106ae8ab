"""The one exception that is meant for users' eyes."""


class QRDeblurError(Exception):
    """Bad input or a missing dependency. The message names the cause and, if there is one, the fix."""
