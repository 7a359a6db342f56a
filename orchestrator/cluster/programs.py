"""Finds the PostgreSQL and Redis programs that are installed on this machine."""

import os
import pwd
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...models.errors import CannotStart

HOW_TO_INSTALL = (
    "Install Debian's builds (`apt install postgresql redis-server`), conda-forge's "
    "(`conda install -c conda-forge postgresql redis-server`) or Homebrew's (`brew install postgresql redis`)."
)
# Debian, the PostgreSQL project's RPMs and Homebrew keep each major version in a folder that is not on the PATH.
VERSIONED_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
    "opt/homebrew/opt/postgresql*/bin",
)


def find_redis() -> Path:
    # Not resolved: Debian's is a link to a program that looks at the name that it was called by.
    program = shutil.which("redis-server", path=os.pathsep.join(map(str, _search_path())))
    if program is None:
        raise CannotStart(f"Redis is not installed. {HOW_TO_INSTALL}")
    return Path(program)


def find_postgres(data: Path | None = None) -> Path:
    """The folder of `postgres` and `initdb`. Only the major version that made a data folder can open it."""
    wanted = (data / "PG_VERSION").read_text().strip() if data and (data / "PG_VERSION").exists() else None
    others, barred = set[str](), list[Path]()
    for folder in _postgres_folders():
        if not os.access(folder / "postgres", os.X_OK) or not os.access(folder / "initdb", os.X_OK):
            continue
        version = _major_version(folder)
        if version is None:
            barred.append(folder)
        elif wanted in (None, version):
            return folder
        else:
            others.add(version)
    if others:
        raise CannotStart(
            f"{data} was made by PostgreSQL {wanted}, and PostgreSQL {' or '.join(sorted(others))} cannot open it. "
            f"Put version {wanted} on the PATH, convert the folder with pg_upgrade, or start a cluster in a new folder."
        )
    if barred:
        who = " as `nobody`, which it must for root" if os.geteuid() == 0 else ""
        raise CannotStart(f"The PostgreSQL in {barred[0]} does not run{who}. {HOW_TO_INSTALL}")
    raise CannotStart(f"PostgreSQL is not installed. {HOW_TO_INSTALL}")


def as_postgres_user() -> dict[str, Any]:
    """Arguments for `subprocess`. PostgreSQL will not run as root, so root runs it as `nobody`."""
    if os.geteuid() != 0:
        return {"cwd": "/"}
    nobody = pwd.getpwnam("nobody")
    return {"cwd": "/", "user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def _search_path() -> list[Path]:
    """The PATH, and then formmill's own environment, which may be a conda environment that was not activated."""
    return [Path(folder).absolute() for folder in (*os.get_exec_path(), Path(sys.prefix) / "bin") if folder]


def _postgres_folders() -> Iterator[Path]:
    yield from _search_path()
    for pattern in VERSIONED_FOLDERS:
        yield from sorted(Path("/").glob(pattern), key=lambda folder: _numbers(str(folder)), reverse=True)
    with suppress(OSError, subprocess.CalledProcessError):
        yield Path(subprocess.check_output(["pg_config", "--bindir"], text=True, stderr=subprocess.DEVNULL).strip())


def _major_version(folder: Path) -> str | None:
    with suppress(OSError, subprocess.CalledProcessError, IndexError):
        how = {"text": True, "stderr": subprocess.DEVNULL, **as_postgres_user()}
        return str(_numbers(subprocess.check_output([folder / "postgres", "--version"], **how))[0])
    return None


def _numbers(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", text)]
