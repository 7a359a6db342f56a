"""Alembic migrations. A file's name begins with its revision, and revisions count up from 0001."""
