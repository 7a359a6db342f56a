"""Reads the grouped, restored ink, line by line."""
