"""A payload's bytes as text: in which character set, and how sure that is."""

import codecs
import re
from dataclasses import replace

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.decode.segments import Declarations
from qrdeblur.reader.results import Code

LATIN_1 = "iso-8859-1"
# The character sets that a code can declare, by their Extended Channel Interpretation (ECI) numbers.
CHARACTER_SETS = {
    **{0: "cp437", 1: LATIN_1, 2: "cp437"},
    **{number + 2: f"iso-8859-{number}" for number in range(1, 17) if number != 12},
    **{20: "shift_jis", 21: "windows-1250", 22: "windows-1251", 23: "windows-1252", 24: "windows-1256"},
    **{25: "utf-16be", 26: "utf-8", 27: "ascii", 28: "big5", 29: "gb2312", 30: "euc-kr", 31: "gbk"},
    **{32: "gb18030", 33: "utf-16le", 34: "utf-32be", 35: "utf-32le", 170: "ascii", 899: LATIN_1},
}
GUESSES = ("ascii", "utf-8", LATIN_1, "shift_jis", "gb18030")  # all that zxing-cpp infers


def described(code: Code, declared: Declarations) -> Code:
    """The code that zxing-cpp read, with its text's origin, and with text where zxing-cpp knew no set."""
    names = list(dict.fromkeys(CHARACTER_SETS.get(eci, "") for eci in declared.ecis))
    code = replace(code, part=declared.part, eci=next(iter(declared.ecis), None))
    if names and all(names) and code.text:
        misfit = len(names) == 1 and "\ufffd" in code.text and as_text(code.data, names[0]) is None
        return replace(code, encoding="+".join(names), encoding_guessed=misfit)
    if names or (code.data and not code.text):
        if len(names) == 1 and names[0] and (text := as_text(code.data, names[0])) is not None:
            return replace(code, text=text, encoding=names[0])
        name = "utf-8" if as_text(code.data, "utf-8") is not None else LATIN_1
        return replace(code, text=code.data.decode(name), encoding=name, encoding_guessed=True)
    # A rectangular code's declaration shows only in its text. Tables of Shift JIS differ in a few characters.
    fitting = (name for name in (*GUESSES, *CHARACTER_SETS.values()) if as_text(code.data, name) == code.text)
    name = next(fitting, "shift_jis")
    # Some encoders put any bytes that would pass for Kanji in that mode. Real Kanji are hardly ever valid UTF-8.
    if name == "shift_jis" and (text := as_text(code.data, "utf-8")) is not None:
        return replace(code, text=text, encoding="utf-8", encoding_guessed=True)
    return replace(code, encoding=name, encoding_guessed=name in GUESSES[1:] and not declared.only_kanji)


def recoded(code: Code, encoding: str | None) -> Code:
    """The code with its text in `encoding`, unless it declares a set of its own or its bytes do not fit."""
    undeclared = code.encoding_guessed or (code.encoding == "ascii" and code.eci is None)
    if encoding and undeclared and (text := as_text(code.data, encoding)) is not None:
        return replace(code, text=text, encoding=encoding, encoding_guessed=False)
    return code


def is_doubtful(code: Code) -> bool:
    """Whether guessed text looks like something else. Bytes that are valid UTF-8 hardly ever are."""
    if not code.encoding_guessed:
        return False
    if code.eci is not None:
        return True
    if code.encoding == LATIN_1:  # Western words have a few accented letters among plain ones.
        runs = re.findall("[\x80-\xff]+", code.text)
        return any(len(run) > 2 or not (run.isalpha() if run[1:] else run >= "\xa0") for run in runs)
    if code.encoding == "shift_jis":  # Japanese has kana, and seldom the half-width kind.
        return not re.search("[\u3041-\u30ff]", code.text) or bool(
            re.search("[\uff61-\uff9f\ufffd]", code.text)
        )
    return code.encoding != "utf-8"


def as_text(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding).encode().decode()  # Some codecs let half a surrogate pair through.
    except (UnicodeError, LookupError):
        return None


def checked_encoding(name: object) -> str:
    """The name in lower case, if Python knows it as a character set."""
    try:
        if isinstance(name, str) and codecs.lookup(name):
            b"text".decode(name, "ignore")
            return name.lower()
    except (LookupError, ValueError):
        pass
    raise QRDeblurError(f"expected a character set such as utf-8, gbk, big5 or cp1251, not {name!r}")
