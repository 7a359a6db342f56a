from contextlib import closing
from dataclasses import replace

import pytest
from starlette.testclient import TestClient

from formmill.orchestrator.inspector import Inspector
from formmill.orchestrator.web.app import create_app
from formmill.orchestrator.web.settings import Settings
from formmill.storage.database import open_folder


@pytest.fixture
def sqlite(tmp_path):
    """For tests in which the kind of database plays no part."""
    database = open_folder(tmp_path, create=True)
    yield database
    database.dispose()


@pytest.fixture(scope="session")
def inspector():
    with closing(Inspector()) as shared:
        yield shared


@pytest.fixture
def client_of(inspector):
    """Calls the app within this process, and opens no socket. All share one inspector, which is slow to start."""

    def client_of(database, **settings):
        app = create_app(database, Settings(**settings))
        app.state.service = replace(app.state.service, inspector=inspector)
        return TestClient(app, base_url="http://localhost:8000", follow_redirects=False)

    return client_of


@pytest.fixture
def client(database, client_of):
    return client_of(database)
