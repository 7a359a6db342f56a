"""Reads the grouped, restored ink, line by line."""

from .page import read_choices, read_page

__all__ = ["read_choices", "read_page"]
