"""The characters that are read."""

import string

# Marks that our own network gives in place of a character that it does not read.
HAN = "漢"  # Chinese and Japanese
HANGUL = "한"
UNKNOWN = "\ufffd"  # any other script, or a scribble

SIGNS = ".,:;-/()'\"&%$€£+=*#@?!_[]°<>§•"
ACCENTED = "àâäáãçéèêëîïíñôöóõùûüúßœÀÂÄÁÃÇÉÈÊËÎÏÍÑÔÖÓÕÙÛÜÚŒ"
LATIN = " " + string.digits + string.ascii_letters + ACCENTED + SIGNS
OWN_CHARACTERS = LATIN + HAN + HANGUL + UNKNOWN  # the network's outputs, after CTC's blank
