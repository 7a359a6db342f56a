"""Stage 2: find the rules, take them off the page, and restore the strokes that they cut."""

from .removal import remove_rules

__all__ = ["remove_rules"]
