"""The caption of a box or a line that has none inside it."""

from ...models.geometry import Box, px
from .texts import Said, Texts

CLOSE = px(8)
SHORT = 8  # words; more under a box are a note


def caption_near(box: Box, texts: Texts, below: bool = False) -> Said | None:
    """Close on the left, else above, else further to the left, else below.

    `below` is for a line: its caption stands on a level with it, and sooner under it than over it.
    Words that label something else already are passed over where there is a choice.
    """
    left = texts.left_of((box[0], box[3] - px(3), *box[2:]) if below else box)
    if left and left not in texts.captions and (box[0] - left.box[2] <= CLOSE or left.announces):
        return left
    over, under = texts.above(box), texts.below(box)
    under = under if under and len(under.text.split()) <= SHORT else None
    if over and left and over.box[2] - over.box[0] > 1.3 * (box[2] - box[0]):
        over = None
    near = [said for said in ((under, left, over) if below else (over, left, under)) if said]
    return next((said for said in near if said not in texts.captions), left or over)
