"""The mix of lines that the line reader is trained on, and its confidence fitted on."""

from dataclasses import dataclass

import numpy as np

from formmill.workers.read.alphabets import HAN, HANGUL, UNKNOWN

from . import texts
from .fonts import Face, Kind, faces
from .handwriting import Cover, Writer
from .typesetting import typeset
from .wear import worn

# The share of lines of each sort.
MIX = {
    "figures": 0.28, "capitals": 0.23, "reference": 0.05, "words": 0.06, "cursive": 0.025, "foreign hand": 0.045,
    "scribble": 0.005, "caption": 0.19, "typed figures": 0.065, "foreign print": 0.05,
}  # fmt: skip
PRINTED = ("caption", "typed figures", "foreign print")
_MARKS = {"korean": HANGUL, "chinese-simplified": HAN, "japanese": HAN}


@dataclass(frozen=True)
class Line:
    sort: str
    darkness: Cover
    text: str
    label: str  # the text, with each character of a foreign script replaced by that script's mark


def any_line(rng: np.random.Generator, held_out: bool = False) -> Line:
    return make_line(str(rng.choice(list(MIX), p=list(MIX.values()))), rng, held_out)


def make_line(sort: str, rng: np.random.Generator, held_out: bool = False) -> Line:
    while True:
        cover, text, label = (_printed if sort in PRINTED else _written)(sort, rng, held_out)
        darkness = worn(cover, rng, cut=0.1 if sort in PRINTED else 0.35, harshness=1.6 if rng.random() < 0.15 else 1)
        if label.strip() and (darkness > 127).sum() > 10:
            return Line(sort, darkness, " ".join(text.split()), " ".join(label.split()))


def _written(sort: str, rng: np.random.Generator, held_out: bool) -> tuple[Cover, str, str]:
    height = rng.uniform(28, 56)
    slope = rng.normal(0, 0.012) if rng.random() < 0.85 else rng.uniform(-0.14, 0.14)
    if sort == "scribble":
        return Writer(rng).scribble(height), UNKNOWN, UNKNOWN
    if sort == "foreign hand":
        writer = Writer(rng, _foreign_kind(rng, "hangul_hand", "hangul", "han_hand", "han_hand", "other_script"))
        writer.pen *= 0.7
        writer.joined = writer.face.subset in ("arabic", "devanagari", "bengali")
        text = texts.foreign(writer.face, rng)
        return writer.write(text, height, slope), text, _marked(text, writer.face)
    writer = Writer(rng, "cursive" if sort == "cursive" else "hand", held_out)
    if sort in ("words", "cursive"):
        writer.gap *= 0.4
        writer.pen *= 0.8
        text = texts.words(rng, 2)[:16]
    else:
        text = {"figures": texts.figures, "capitals": texts.capitals, "reference": texts.reference}[sort](rng)
    text = "".join(character for character in text if character.isascii() or writer.can_write(character))
    return writer.write(text, height, slope), text, text


def _printed(sort: str, rng: np.random.Generator, held_out: bool) -> tuple[Cover, str, str]:
    em = rng.uniform(22, 36) if rng.random() < 0.6 else rng.uniform(34, 56)
    tracking = rng.normal(0, 0.015) if rng.random() < 0.8 else rng.uniform(-0.09, 0.16)
    stretch = rng.lognormal(0, 0.08)
    if sort != "foreign print":
        face = _any_face("print", rng, held_out)
        text = texts.caption(rng) if sort == "caption" else texts.figures(rng)
        if sort == "caption" and rng.random() < 0.1:  # box numbers, column letters, a comb's characters
            text = texts.drawn("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789abcdefgh", 1, 2, rng)
        text = "".join(filter(face.has, text))
        return typeset(text, face, em, tracking, stretch), text, text
    face = _any_face(_foreign_kind(rng, "hangul", "hangul", "han", "han", "other_script"), rng, False)
    text = texts.foreign(face, rng)
    label = _marked(text, face)
    cover = typeset(text, face, em + 8, tracking, stretch)
    if face.subset in _MARKS and rng.random() < 0.4:  # such forms mix in Latin words and figures
        latin = texts.pick(["({})", "{}", "{}."], rng).format(texts.pick([texts.words(rng, 1), texts.number(rng)], rng))
        other = typeset(latin, _any_face("print", rng, False), em + 8)
        parts = [(cover, text, label), (other, latin, latin)][:: rng.choice([1, -1])]
        covers, words, labels = zip(*parts, strict=True)
        return _side_by_side(covers), " ".join(words), " ".join(labels)
    return cover, text, label


def _side_by_side(covers: tuple[Cover, ...]) -> Cover:
    rows = max(map(len, covers))
    spare = [rows - len(cover) for cover in covers]
    return np.hstack([np.pad(cover, ((n - n // 2, n // 2), (0, 0))) for cover, n in zip(covers, spare, strict=True)])


def _foreign_kind(rng: np.random.Generator, *kinds: Kind) -> Kind:
    return kinds[rng.integers(len(kinds))]


def _any_face(kind: Kind, rng: np.random.Generator, held_out: bool) -> Face:
    """Favours plain styles, and the first few faces, which are like those of most forms."""
    choices = faces(kind, held_out)
    while True:
        face = choices[int(len(choices) * rng.random() ** (1.8 if kind == "print" else 1))]
        if rng.random() < (0.3 if face.italic else 1) * (0.5 if face.bold else 1):
            return face


def _marked(text: str, face: Face) -> str:
    return _MARKS.get(face.subset, UNKNOWN) * len(text)
