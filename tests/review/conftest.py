import shutil

import pytest

from support.review import Site
from support.untidy import DEMO


@pytest.fixture
def folder(tmp_path, monkeypatch):
    project = tmp_path / "project"
    project.mkdir()
    monkeypatch.chdir(project)
    return project


@pytest.fixture
def demo(folder):
    shutil.copytree(DEMO, folder, dirs_exist_ok=True)
    return folder


@pytest.fixture
def site(folder):
    with Site() as opened:
        yield opened
