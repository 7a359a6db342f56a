"""Everything that faces a person or a program: commands, exports, pages and the Python API."""
