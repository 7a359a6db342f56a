"""Stage 5: the page's ink as phrases, and each cell's class.

Whole-cell features sort out the empty, grey and black cells and the direction of the text. Networks then vote, one
component at a time, on whether it is digits, text or capitals.
"""

from .stage import classify

__all__ = ["classify"]
