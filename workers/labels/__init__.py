"""Fields as a person means them: the places that a form leaves open, each with its label and what was entered."""

from .stage import label_fields

__all__ = ["label_fields"]
