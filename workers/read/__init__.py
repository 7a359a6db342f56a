"""Reads the grouped, restored ink, line by line."""

from .classes import classes_as_read
from .page import read_choices, read_page

__all__ = ["classes_as_read", "read_choices", "read_page"]
