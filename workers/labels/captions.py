"""The caption of a box or a line that has none inside it."""

from ...models.geometry import Box, px
from .texts import Said, Texts

CLOSE = px(8)


def caption_near(box: Box, texts: Texts, below: bool = False) -> Said | None:
    """Close on the left, else above, else further to the left, else below; with `below`, that comes before above.

    Words that label something else already are passed over where there is a choice.
    """
    left = texts.left_of(box)
    if left and left not in texts.captions and (box[0] - left.box[2] <= CLOSE or left.announces):
        return left
    over, under = texts.above(box), texts.below(box)
    near = [said for said in ((under, left, over) if below else (over, left, under)) if said]
    return next((said for said in near if said not in texts.captions), left or over)
