"""Stage 4: whose ink is whose."""

from .grouping import group_ink

__all__ = ["group_ink"]
