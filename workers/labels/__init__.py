"""Fields as a person means them: the places that a form leaves open, each with its label and what was entered."""

from .signatures import unread_signatures
from .stage import label_fields

__all__ = ["label_fields", "unread_signatures"]
