"""Made-up things that forms say and that people write on them."""

import string
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from faker import Faker

from formmill.workers.read.alphabets import ACCENTED, SIGNS

from .fonts import Face

Rng = np.random.Generator

LOCALES = ("en_US", "en_GB", "fr_FR", "de_DE", "es_ES", "nl_NL", "pt_PT")
_SCRIPTS = {
    "arabic": (0x627, 0x64A), "hebrew": (0x5D0, 0x5EA), "thai": (0xE01, 0xE2E), "devanagari": (0x915, 0x939),
    "tamil": (0xB85, 0xBB9), "bengali": (0x995, 0x9B9), "georgian": (0x10D0, 0x10F0), "armenian": (0x561, 0x586),
    "cyrillic": (0x430, 0x44F), "greek": (0x3B1, 0x3C9),
}  # fmt: skip


def pick(choices: Sequence[str], rng: Rng) -> str:
    return choices[rng.integers(len(choices))]


def drawn(alphabet: Sequence[str], shortest: int, longest: int, rng: Rng) -> str:
    return "".join(alphabet[n] for n in rng.integers(len(alphabet), size=rng.integers(shortest, longest + 1)))


def number(rng: Rng) -> str:
    return drawn(string.digits, 1, 3, rng) if rng.random() < 0.25 else drawn(string.digits, 2, 10, rng)


def money(rng: Rng) -> str:
    point, group = pick([", ", ",.", ".,", ".,", ".'"], rng)
    whole = int(10 ** rng.uniform(-0.3, 3 if rng.random() < 0.7 else 7))
    cents = pick(
        [point + drawn(string.digits, 2, 2, rng)] * 5 + [point + "00", point + "-", f"{point}{whole % 7}", ""], rng
    )
    amount = f"{whole:,}".replace(",", group if rng.random() < 0.7 else "") + cents
    return pick(
        ["{}"] * 14 + ["${}", "$ {}", "£{}", "€{}", "€ {}", "{} €", "{}€", "-{}", "({})", "{}%", "+{}"], rng
    ).format(amount)


def date(rng: Rng) -> str:
    day, month, year = rng.integers(1, 32), rng.integers(1, 13), rng.integers(1930, 2040)
    shapes = ["{d:02}/{m:02}/{y}", "{m}/{d}/{s:02}", "{d:02}.{m:02}.{y}", "{d}.{m}.{s:02}", "{y}-{m:02}-{d:02}"]
    shapes += ["{m}-{d}-{s:02}", "{m:02}/{s:02}", "{m}:{d:02}"]
    return pick(shapes, rng).format(d=day, m=month, y=year, s=year % 100)


def telephone(rng: Rng) -> str:
    return pick("  -.", rng).join(drawn(string.digits, 2, 4, rng) for _ in range(rng.integers(2, 5)))


def reference(rng: Rng) -> str:
    shapes = [
        "AA-9999",
        "A999",
        "AAA-99",
        "99-AA",
        "AA99 9AA",
        "999A",
        "AA 999",
        "A9A 9A9",
        "A-99/9",
        "#9999",
        "AA999A",
    ]
    kinds = {"A": string.ascii_uppercase, "9": string.digits}
    return "".join(pick(kinds.get(place, place), rng) for place in pick(shapes, rng))


def capitals(rng: Rng) -> str:
    """Mostly letters at random, so that a network learns shapes and not spelling."""
    if rng.random() < 0.65:
        return drawn(string.ascii_uppercase, 1, 10, rng)
    return words(rng, 2).upper()[:16].strip()


def words(rng: Rng, most: int = 3) -> str:
    return " ".join(pick(_vocabulary(), rng) for _ in range(rng.integers(1, most + 1)))


def figures(rng: Rng) -> str:
    makers: list[Callable[[Rng], str]] = [number] * 5 + [money] * 3 + [date, telephone]
    return makers[rng.integers(len(makers))](rng)


def caption(rng: Rng) -> str:
    """A stretch of a form's print, with its numbering and punctuation."""
    parts = []
    for _ in range(rng.integers(1, 5)):
        luck = rng.random()
        if luck < 0.72:
            part = words(rng, 1)
        elif luck < 0.8:
            part = pick([figures(rng), drawn(string.digits, 1, 2, rng), reference(rng)], rng)
        elif luck < 0.88:
            part = drawn(string.digits, 0, 2, rng) + drawn(string.ascii_letters, 1, 2, rng)
        else:
            part = drawn(string.ascii_letters * 2 + ACCENTED + SIGNS * 2, 1, 5, rng)
        dressings = ["{}"] * 24 + [
            "{},",
            "{},",
            "{}.",
            "{}.",
            "{}:",
            "({})",
            "({}",
            "{})",
            "{}'s",
            "l'{}",
            '"{}"',
            "{}?",
        ]
        parts.append(pick(dressings, rng).format(part))
    text = pick("        -/", rng).join(parts)[:34].strip()
    return pick([text, text, text, text[0].upper() + text[1:], text.upper()], rng)


def foreign(face: Face, rng: Rng) -> str:
    """Characters at random from the script of a face that is not Latin."""
    letters = _letters(face.subset)
    if face.subset in _SCRIPTS:
        text = drawn(letters, 4, 9, rng)
        text = text.upper() if face.subset in ("cyrillic", "greek") and rng.random() < 0.25 else text
    else:
        text = drawn(letters if rng.random() < 0.35 else _everyday(face.subset), 1, 6, rng)
    return "".join(filter(face.has, text))


@cache
def _letters(subset: str) -> str:
    if subset in _SCRIPTS:
        first, last = _SCRIPTS[subset]
        return "".join(filter(str.isalpha, map(chr, range(first, last + 1))))
    # The national standards list the characters in common use first.
    encoding = {"korean": "euc-kr", "chinese-simplified": "gb2312", "japanese": "euc-jp"}[subset]
    rows = [*range(0xB0, 0xC9)] + ([0xA4, 0xA5] * 6 if subset == "japanese" else [])
    step = 2 if subset == "korean" else 5
    codes = (
        bytes([row, column]) for row in rows for column in range(0xA1 + row % step, 0xF4, 1 if row < 0xB0 else step)
    )
    return "".join(code.decode(encoding) for code in codes)


@cache
def _everyday(subset: str) -> str:
    """Characters as often as names and addresses have them. The common ones are simple, and so look most Latin."""
    fake = Faker({"korean": "ko_KR", "chinese-simplified": "zh_CN", "japanese": "ja_JP"}[subset])
    fake.seed_instance(0)
    return "".join(
        c for _ in range(150) for c in fake.name() + fake.address() + fake.job() if c > "\u3040" and c.isalpha()
    )


@cache
def _vocabulary() -> tuple[str, ...]:
    found: list[str] = []
    for locale in LOCALES:
        fake = Faker(locale)
        fake.seed_instance(0)
        for _ in range(400 if locale[:2] in ("en", "fr", "de") else 100):
            found += f"{fake.last_name()} {fake.first_name()} {fake.city()} {fake.street_name()}".split()
            found += fake.job().lower().split() + fake.words(5)
            found += fake.bs().split() + fake.words(8) if locale == "en_US" else []
        found += [fake.email() for _ in range(15)]
    known = set(string.ascii_letters + string.digits + SIGNS + ACCENTED)
    return tuple(word for word in found if known.issuperset(word))
