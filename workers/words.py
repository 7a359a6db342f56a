"""Finds the words of order forms in text that was read, in spite of misreadings and lost spaces."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

from ..models.region import Words

WORDS_FILE = Path(__file__).with_name("words.toml")
LONGEST_TERM = 6  # in words, or in characters of a script without spaces
FUZZY_LETTERS = 6  # a term this long may have one letter wrong, and may lie inside a compound
ANY_LANGUAGE = "en"  # its words turn up on forms of every language
TELLING_LETTERS = 9  # a term this long needs no other of its language on the page
UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"  # kana, Han and Hangul: each character counts as a word
_LETTER = rf"[^\W\d_{UNSPACED}]"
_WORD = re.compile(
    rf"[{UNSPACED}]|(?:[01](?={_LETTER}{{3}}))?{_LETTER}+(?:[015]{_LETTER}+)*|#|(?<=P)0|(?<=P[. ])0|(?<=P\. )0"
)
_NUMBER = re.compile(r"\b\d[.,]?\d+\b")
_GLUED = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_LOOKALIKES = str.maketrans("01i5", "olls")


@dataclass(frozen=True)
class Hit:
    """A term that was found. It may have several meanings: "Total" heads a column and also ends the sums."""

    term: str  # folded
    senses: frozenset[tuple[str, str]]  # each meaning with its language
    start: int  # where it stands in the text
    stop: int
    exact: bool
    share: float  # of the text's letters

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset(meaning for meaning, _ in self.senses)


@lru_cache(maxsize=16384)
def fold(word: str) -> str:
    """A word without case or accents, in which letters that readers confuse are one letter."""
    bare = "".join(part for part in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(part))
    return unicodedata.normalize("NFC", bare).translate(_LOOKALIKES).replace("rn", "m")


class Lexicon:
    """Terms and their meanings. Spaces and punctuation count for nothing: "Sub-total" is "subtotal"."""

    def __init__(self, words: Iterable[tuple[str, str] | tuple[str, str, str]]) -> None:
        """Each is a meaning, perhaps a language, and a term."""
        self._senses: dict[str, frozenset[tuple[str, str]]] = {}
        for meaning, *language, term in words:
            if key := "".join(word for word, _, _ in _words(term)):
                self._senses[key] = self._senses.get(key, frozenset()) | {(meaning, "".join(language) or ANY_LANGUAGE)}
        self._near: dict[str, list[str]] = {}  # each long term, under itself and under itself less any one letter
        for key, senses in self._senses.items():
            if len(key) >= FUZZY_LETTERS - 1 and any(meaning != "other" for meaning, _ in senses):
                for shorter in _less_one(key):
                    self._near.setdefault(shorter, []).append(key)

    def find(self, text: str) -> list[Hit]:
        """The terms in a text, from the left. The longest wins: "e-mail address" is no "address"."""
        words = _words(text)
        letters = sum(len(word) for word, _, _ in words)
        hits, at = [], 0
        while at < len(words):
            number = _NUMBER.search(text, words[at][2])  # no term reaches across one
            ahead = [word for word, start, _ in words[at : at + LONGEST_TERM] if not number or start < number.start()]
            count, key, exact = self._longest(ahead, len(words) == 1)
            start, stop = words[at][1], words[at + count - 1][2]
            for term in [key] if key else self._inside(words[at][0]):
                hits.append(Hit(term, self._senses[term], start, stop, exact, min(len(term) / letters, 1.0)))
            at += count
        return hits

    def _longest(self, words: list[str], alone: bool) -> tuple[int, str | None, bool]:
        """How many of the words make a term, the term, and whether it is spelt right."""
        for count in range(len(words), 0, -1):
            joined = "".join(words[:count])
            for key in (joined, joined.removesuffix("s")) if len(joined) > 4 else (joined,):
                if key in self._senses:
                    return count, key, True
            # A word of one letter must not pass for a misreading of its neighbour.
            whole = count == 1 or (min(len(words[0]), len(words[count - 1])) > 1 and count <= 3)
            if whole and (key := self._misread(joined, FUZZY_LETTERS - alone)):
                return count, key, False
        return 1, None, False

    def _misread(self, word: str, least: int) -> str | None:
        if len(word) < least - 1:
            return None
        near = (key for shorter in _less_one(word) for key in self._near.get(shorter, ()))
        return next((key for key in near if len(key) >= least and _one_apart(word, key)), None)

    def _inside(self, word: str) -> Iterator[str]:
        """Long terms within a compound, or within words that were read without their spaces."""
        start = 0
        while len(word) >= FUZZY_LETTERS + 3 and start <= len(word) - FUZZY_LETTERS:
            stops = range(min(len(word), start + 24), start + FUZZY_LETTERS - 1, -1)
            key = next((word[start:stop] for stop in stops if word[start:stop] in self._senses), None)
            if key:
                yield key
            start += len(key) if key else 1


def in_page_languages(found: Sequence[Sequence[Hit]]) -> list[tuple[Hit, ...]]:
    """The hits of each text of a page, less those of languages that the page is not in: "Ship via" names no street."""
    terms = {hit.term: {language for _, language in hit.senses} for hits in found for hit in hits if hit.exact}
    votes: Counter[str] = Counter()
    for term, languages in terms.items():
        if ANY_LANGUAGE not in languages:
            votes.update(
                dict.fromkeys(languages, min(len(term), TELLING_LETTERS) if term.isascii() else TELLING_LETTERS)
            )
    spoken = {language for language, letters in votes.items() if letters >= max(14, max(votes.values()) / 3)}

    def kept(hit: Hit) -> Hit:
        sure = hit.exact and (len(hit.term) >= TELLING_LETTERS or not hit.term.isascii())
        senses = frozenset(sense for sense in hit.senses if sense[1] in spoken or sense[1] == ANY_LANGUAGE)
        return hit if senses == hit.senses or (sure and not senses) else replace(hit, senses=senses)

    return [tuple(own for hit in hits if (own := kept(hit)).senses) for hits in found]


def parse_words(text: str) -> Words:
    """The terms of a TOML file: a table for each meaning, and in it each language's terms, parted by commas."""
    words = []
    for meaning, languages in tomllib.loads(text).items():
        for language, terms in languages.items() if isinstance(languages, dict) else [(ANY_LANGUAGE, languages)]:
            listed = terms if isinstance(terms, list) else str(terms).split(",")
            words += [(meaning.lower(), language, term) for entry in listed if (term := str(entry).strip())]
    return tuple(words)


@cache
def own_words() -> Words:
    return parse_words(WORDS_FILE.read_text(encoding="utf-8"))


@lru_cache(maxsize=4)
def lexicon(extra: Words = ()) -> Lexicon:
    """The words that ship, and a user's own."""
    return Lexicon([*own_words(), *((meaning, ANY_LANGUAGE, term) for meaning, _, term in extra)])


def _words(text: str) -> list[tuple[str, int, int]]:
    """Each word, folded, with its start and its stop."""
    words = []
    for match in _WORD.finditer(text):
        start = match.start()
        for part in _GLUED.split(match[0]):
            words.append((fold(part), start, start + len(part)))
            start += len(part)
    return words


def _less_one(word: str) -> list[str]:
    return [word, *(word[:place] + word[place + 1 :] for place in range(len(word)))]


def _one_apart(first: str, second: str) -> bool:
    """Of two words that agree once a letter is left out: one letter is lost, added or changed, and no more."""
    if len(first) != len(second):
        return True
    same_start = first[0] == second[0] or len(first) > FUZZY_LETTERS  # short words that rhyme are seldom misreadings
    return same_start and sum(a != b for a, b in zip(first, second, strict=True)) <= 1
