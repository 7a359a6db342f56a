"""The few expressions that SQLite and PostgreSQL spell differently, or that must be spelt with care."""

from typing import Any

from sqlalchemy import ColumnElement, Double, Table, literal_column
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement


class Clock(FunctionElement[float]):
    """Seconds since 1970, by the database's own clock."""

    type = Double()
    inherit_cache = True


@compiles(Clock, "postgresql")
def _postgresql_clock(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


@compiles(Clock)
def _sqlite_clock(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400)"


def constant(word: str) -> ColumnElement[Any]:
    """One of our own words, written into the statement: a parameter would hide the partial indexes from its plan."""
    return literal_column(f"'{word}'")


def upsert(dialect: str, table: Table) -> Any:
    """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    if dialect == "sqlite":
        from sqlalchemy.dialects.sqlite import insert
    else:
        from sqlalchemy.dialects.postgresql import insert
    return insert(table)


def storable(words: str) -> str:
    """Text that any database takes. Bytes of a file name that are not UTF-8, and NUL, become escapes like \\xe9."""
    try:
        raw = words.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        raw = words.encode(errors="backslashreplace")
    return raw.decode(errors="backslashreplace").replace("\0", "\\x00")
