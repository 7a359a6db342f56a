"""A page's stored bytes by name: its pictures, its stages' values, and the one-page file that was cut for it."""

from collections.abc import Collection, Mapping

from sqlalchemy import Connection, Engine, bindparam, select

from .sql import storable
from .tables import artifacts

SOURCE = "source"  # the one-page file; a page without one is decoded from its whole file

_NAMED = select(artifacts.c.name, artifacts.c.data).where(
    artifacts.c.page_id == bindparam("page"), artifacts.c.name.in_(bindparam("names"))
)


def put_artifacts(connection: Connection, page_id: int, named: Mapping[str, bytes]) -> None:
    if named:
        rows = [{"page_id": page_id, "name": name, "data": data} for name, data in named.items()]
        connection.execute(artifacts.insert(), rows)


def get_artifacts(database: Engine, page_id: int, names: Collection[str]) -> dict[str, bytes]:
    """Those of `names` that the page has."""
    with database.begin() as connection:  # it ends in a commit: a rollback makes psycopg drop its prepared statements
        found = connection.execute(_NAMED, {"page": page_id, "names": [storable(name) for name in names]})
        return dict(found.all())


def get_pictures(database: Engine, page_id: int) -> dict[str, bytes]:
    """Pictures are the artifacts whose names have an extension."""
    chosen = select(artifacts.c.name, artifacts.c.data).where(artifacts.c.page_id == page_id)
    with database.connect() as connection:
        return dict(connection.execute(chosen.where(artifacts.c.name.like("%.%"))).all())


def get_picture(database: Engine, page_id: int, name: str) -> bytes | None:
    return get_artifacts(database, page_id, [name]).get(name) if "." in name else None
