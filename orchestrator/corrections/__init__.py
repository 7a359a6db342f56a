"""Operators' corrections. The machine's result is never changed: they are laid over it whenever it is read."""

from .apply import BadCorrection, apply_corrections
from .stored import correct_page, corrected, count_redone_pages, load_corrected

__all__ = ["BadCorrection", "apply_corrections", "correct_page", "corrected", "count_redone_pages", "load_corrected"]
