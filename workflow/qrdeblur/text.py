"""Other people's text, such as payloads and file names, made safe to show."""

import re

# Control characters, line separators, marks that reorder text, and the stand-ins for undecodable bytes.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` on one line, with Python's escapes for whatever a terminal would act on."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)
