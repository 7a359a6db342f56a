"""Sellers that we know: a profile is learnt from one sample, found again on a page, and laid over it."""

from .dropout import drop_print
from .learning import make_profile
from .matching import match_profile
from .naming import name_fields
from .recall import Recalled, recall_print, with_print

__all__ = ["Recalled", "drop_print", "make_profile", "match_profile", "name_fields", "recall_print", "with_print"]
