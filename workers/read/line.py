"""Reads one line. Our own network goes first; PP-OCR, which takes forty times as long, reads what is left in doubt."""

import math
from itertools import groupby, pairwise

import numpy as np

from ...models.arrays import Grey
from ...models.reading import Text
from .alphabets import HAN, HANGUL, MARKS, UNKNOWN, is_han, narrowest
from .ctc import Frames
from .image import INKED
from .recognisers import column_of, other_views, own_frames, pp_frames
from .weighing import Shares, Style, gather, unrivalled, weigh, weigh_print

NOTHING = Text(text="", confidence=0.0)
# Likelihoods under our own network above which PP-OCR is not asked.
SURE_OF_HANDPRINT = 0.92
SURE_OF_FIGURES = 0.9  # printed, or any printed word with a sign in it
SURE_OF_WORD = 0.75
SURE_OF_PROSE = 0.2  # any word of a long printed line, which is a form's instructions more often than an entry
PROSE_CHARACTERS = 32
LIKE_ACCENTS = frozenset("àáâãóôõùúû")  # a pixel or two apart at the height that our network reads
# Joined-up writing and handwritten Chinese are known to us only from type faces, so none of it is trusted.
UNTESTED = 0.8
# Real hands have forms that the fitted lines lack, so the doubt about unclear handprint counts this many times over,
UNCLEAR_DOUBT = 2.5
UNCLEAR = 0.93  # but leaves at least this share of the confidence


def read_handwriting(line: Grey, shares: Shares) -> list[Text]:
    """Readings of the whole line, best first; there is at least one."""
    own = own_frames(line)
    text = own.best_text()
    if _foreign_share(text) > 0.4:
        return [_capped(_read_foreign(line, own))]
    style = style_of(text)
    views = [own, *other_views(line)] if style == "handprint" else [own]
    sure = style == "handprint" and is_clear(views)
    readings = weigh(gather(views, None if sure else pp_frames(line)), style, shares) or [_unread(text)]
    return [_capped(each) if narrowest(each.text) is None else each if sure else unclear(each) for each in readings]


def unclear(reading: Text) -> Text:
    """A reading of handprint that some view doubts. Both recognisers may take an odd form for the same wrong one."""
    confidence = max(reading.confidence**UNCLEAR_DOUBT, UNCLEAR * reading.confidence)
    return Text(text=reading.text, confidence=confidence)


def is_clear(views: list[Frames]) -> bool:
    """Whether every view of some handprint is sure of the same reading."""
    text = views[0].best_text()
    return min(view.log_likelihood(text) for view in views) > math.log(SURE_OF_HANDPRINT)


def style_of(text: str) -> Style:
    """Of a handwritten line, from a first reading."""
    return "words" if sum(map(str.islower, text)) > 0.3 * len(text) else "handprint"


def read_print(line: Grey, shares: Shares) -> Text:
    """Word by word, so that one doubtful word does not send a whole line to PP-OCR."""
    own = own_frames(line)
    path = own.best_path()
    cuts = [0, *(frame for frame, character in path if character == " "), len(own.probabilities)]
    prose = len(path) > PROSE_CHARACTERS
    words = [own.between(start, stop) for start, stop in pairwise(cuts)]
    parts = []
    for state, run in groupby(range(len(words)), lambda word: _state(words[word], prose)):
        numbers = list(run)
        start, stop = cuts[numbers[0]], cuts[numbers[-1] + 1]
        frames = own.between(start, stop)
        text = frames.best_text()
        if state == "sure":
            parts.append(unrivalled(text, frames))
            continue
        left = _gap_near(line, column_of(start, line)) if start else 0
        right = _gap_near(line, column_of(stop, line)) if stop < cuts[-1] else line.shape[1]
        stretch = line[:, left : max(right, left + 1)]
        if state == "foreign":
            parts.append(_read_foreign(stretch, frames))
        else:
            parts.append(_second_opinion(stretch, frames, shares))
    return joined(parts)


def joined(parts: list[Text], separator: str = " ") -> Text:
    """Right only if every part is."""
    parts = [part for part in parts if part.text]
    confidence = math.prod(part.confidence for part in parts) if parts else 0.0
    return Text(text=separator.join(part.text for part in parts), confidence=confidence)


def _second_opinion(line: Grey, own: Frames, shares: Shares) -> Text:
    pp, text = pp_frames(line), own.best_text()
    if pp.best_text() == text and (agreed := unrivalled(text, pp)).confidence > SURE_OF_FIGURES:
        return agreed
    return weigh_print(gather([own], pp, width=2), shares) or _unread(text)


def _state(word: Frames, prose: bool) -> str:
    text = word.best_text()
    if MARKS.search(text):
        return "foreign"
    if not prose and not LIKE_ACCENTS.isdisjoint(text):
        return "doubtful"
    least = SURE_OF_PROSE if prose else SURE_OF_WORD if text.isalpha() else SURE_OF_FIGURES
    return "sure" if word.log_likelihood(text) > math.log(least) else "doubtful"


def _foreign_share(text: str) -> float:
    return len(MARKS.findall(text)) / max(len(text.replace(" ", "")), 1)


def _read_foreign(line: Grey, own: Frames) -> Text:
    """PP-OCR reads Chinese and Japanese. It turns other scripts into nonsense, so they are marked as unread."""
    han, hangul, unknown = (own.mass(mark) for mark in (HAN, HANGUL, UNKNOWN))
    unread = _unread(own.best_text())
    if hangul > 3 * (han + unknown):
        return unread
    pp = pp_frames(line)
    text = pp.best_text()
    likelihood = math.exp(pp.log_likelihood(text))
    han_share = han / (han + hangul + unknown)
    # PP-OCR tends to pass over what it cannot read, however sure it is of the rest.
    complete = len(text.replace(" ", "")) >= 0.75 * len(unread.text.replace(" ", ""))
    if any(map(is_han, text)) and han_share > 0.2:
        return Text(text=text, confidence=likelihood * han_share * (1.0 if complete else 0.3))
    if text and (_foreign_share(unread.text) <= 0.4 or (complete and likelihood > 0.5)):  # perhaps just badly printed
        return Text(text=text, confidence=0.3 * likelihood)
    return unread


def _unread(text: str) -> Text:
    return Text(text=MARKS.sub(UNKNOWN, text), confidence=0.0)


def _capped(reading: Text) -> Text:
    return Text(text=reading.text, confidence=UNTESTED * reading.confidence)


def _gap_near(line: Grey, column: int) -> int:
    """The middle of the widest gap within half a line's height."""
    reach = max(len(line) // 2, 2)
    left = int(np.clip(column - reach, 0, line.shape[1] - 1))
    ink = (line[:, left : max(column + reach, left + 1)] > INKED).sum(axis=0)
    window = np.bartlett(min(reach, len(ink)) + 2)[1:-1]
    return left + int(np.argmin(np.convolve(ink, window, "valid"))) + len(window) // 2
