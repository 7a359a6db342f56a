import pytest
from starlette.testclient import TestClient

from formmill.orchestrator.web.app import create_app
from formmill.orchestrator.web.settings import Settings
from formmill.storage.database import open_folder


@pytest.fixture
def sqlite(tmp_path):
    """For tests in which the kind of database plays no part."""
    database = open_folder(tmp_path, create=True)
    yield database
    database.dispose()


@pytest.fixture
def client_of():
    """Calls the app within this process, and opens no socket."""
    return lambda database, **settings: TestClient(
        create_app(database, Settings(**settings)), base_url="http://localhost:8000", follow_redirects=False
    )


@pytest.fixture
def client(database, client_of):
    return client_of(database)
