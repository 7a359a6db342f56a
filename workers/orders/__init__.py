"""Turns a read order form into a checked order."""

from .cards import mask_text
from .corrections import correct_order
from .masking import mask_cards
from .stage import read_order

__all__ = ["correct_order", "mask_cards", "mask_text", "read_order"]
