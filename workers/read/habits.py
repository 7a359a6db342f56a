"""What the rest of the page says about an entry: how amounts are written here, and what its column holds."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from ...models.cell import Table
from ...models.classes import Phrase
from ...models.reading import Text
from .alphabets import is_figures

CORRECTED = 0.85  # the confidence that is left to a reading that was changed to fit
NEIGHBOURS = 3  # written entries above an entry, and as many below
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[.,]\d{3})+[.,]\d\d(?![\d.,])")
_AS_FIGURES = str.maketrans("OoIlZzS", "0011225")


def with_usual_signs(texts: Sequence[Text]) -> list[Text]:
    """In small print a point and a comma look alike. An amount whose signs cannot be right gets the page's own."""
    amounts = [amount for text in texts for amount in _GROUPED.findall(text.text)]
    votes = Counter(amount[-3] for amount in amounts if _is_well_formed(amount))
    if max(votes[","], votes["."]) <= 2 * min(votes[","], votes["."]):
        return list(texts)
    point, thousands = ".," if votes["."] > votes[","] else ",."

    def mended(found: re.Match[str]) -> str:
        amount = found[0]
        return amount if _is_well_formed(amount) else re.sub("[.,]", thousands, amount[:-3]) + point + amount[-2:]

    return [_changed(text, _GROUPED.sub(mended, text.text)) for text in texts]


def with_column_figures(texts: Sequence[Text], phrases: Sequence[Phrase], tables: Sequence[Table]) -> list[Text]:
    """A written Z, O, I or S is a figure where the entries above and below it are numbers."""
    places = {cell.id: (number, cell.column, cell.row) for number, table in enumerate(tables) for cell in table.cells}
    columns = defaultdict(list)
    for number, phrase in enumerate(phrases):
        if phrase.cell in places and phrase.handwritten > 0.5 and texts[number].text:
            columns[places[phrase.cell][:2]].append(number)
    fitted = list(texts)
    for column in columns.values():
        column.sort(key=lambda number: places[phrases[number].cell])
        for place, number in enumerate(column):
            figures = texts[number].text.translate(_AS_FIGURES)
            if figures != texts[number].text and is_figures(figures) and sum(map(str.isalpha, texts[number].text)) == 1:
                near = [texts[n].text for n in column[max(place - NEIGHBOURS, 0) : place + NEIGHBOURS + 1]]
                if sum(map(is_figures, near)) >= NEIGHBOURS and all(is_figures(t.translate(_AS_FIGURES)) for t in near):
                    fitted[number] = _changed(texts[number], figures)
    return fitted


def _is_well_formed(amount: str) -> bool:
    return amount[-3] not in amount[:-3]


def _changed(text: Text, to: str) -> Text:
    return text if to == text.text else Text(text=to, confidence=CORRECTED * text.confidence)
