"""The characters that are read."""

import re
import string

# Marks that our own network gives in place of a character that it does not read.
HAN = "漢"  # Chinese and Japanese
HANGUL = "한"
UNKNOWN = "\ufffd"  # any other script, or a scribble
MARKS = re.compile(f"[{HAN}{HANGUL}{UNKNOWN}]")

SIGNS = ".,:;-/()'\"&%$€£+=*#@?!_[]°<>§•"
ACCENTED = "àâäáãçéèêëîïíñôöóõùûüúßœÀÂÄÁÃÇÉÈÊËÎÏÍÑÔÖÓÕÙÛÜÚŒ"
LATIN = " " + string.digits + string.ascii_letters + ACCENTED + SIGNS
OWN_CHARACTERS = LATIN + HAN + HANGUL + UNKNOWN  # the network's outputs, after CTC's blank

FIGURES = string.digits + ".,:-/()'%$€£+#°*="
LETTERS = string.ascii_uppercase + "".join(filter(str.isupper, ACCENTED)) + ".,-/'&()"
CAPITALS = "".join(character for character in LATIN.strip() if not character.islower())

# What a character that lies outside an alphabet may have been instead; the first that is inside counts.
LOOKALIKES = {
    "O": "0", "o": "O0", "D": "0", "Q": "0", "I": "1", "l": "I1", "i": "I1", "|": "I1", "/": "I1", "Z": "2", "z": "Z2",
    "S": "5", "s": "S5", "G": "6", "b": "B6", "T": "7", "B": "8", "g": "G9", "q": "Q9", "0": "O", "1": "I", "2": "Z",
    "5": "S", "6": "G", "8": "B", "_": "-", ",": ".", ".": ",", "。": ".", "、": ",", "〇": "O0", "一": "-",
}  # fmt: skip


def narrowest(text: str) -> str | None:
    """The smallest of the alphabets above that holds all of the text, or None if it takes more than capitals."""
    used = set(text) - {" "}
    return next((alphabet for alphabet in (FIGURES, LETTERS, CAPITALS) if used.issubset(alphabet)), None)


def is_figures(text: str) -> bool:
    """At least one digit, and no letter."""
    return any(map(str.isdigit, text)) and narrowest("".join(text.split())) == FIGURES


def gist(text: str) -> str:
    """What two readings must share to count as the same: all but spaces and letter case."""
    return text.replace(" ", "").casefold()


def is_han(character: str) -> bool:
    """A Chinese character, or Japanese kana."""
    return "\u3040" <= character <= "\u30ff" or "\u3400" <= character <= "\u9fff"
