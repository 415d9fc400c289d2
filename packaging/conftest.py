"""Runs a copy of the built folder as a computer with no Python would."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support.repository import DEMO

BUILT = Path(__file__).parent.parent / "dist" / "relaylint"
# What Windows needs to start a program at all, and where a program may write.
KEPT_VARIABLES = ("SYSTEMROOT", "TEMP", "TMP", "USERPROFILE", "HOME")


class PortableFolder:
    def __init__(self, path, empty_folder):
        self.path = path
        self.environment = {name: os.environ[name] for name in KEPT_VARIABLES if name in os.environ}
        self.environment["PATH"] = str(empty_folder)

    def start(self, program, *arguments, cwd=None):
        return subprocess.Popen(
            [shutil.which(program, path=self.path), *map(str, arguments)],
            cwd=cwd,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )

    def run(self, cwd, *arguments, exit_code=0):
        """Runs `relaylint`, and returns what it prints and what it complains of."""
        with self.start("relaylint", *arguments, cwd=cwd) as process:
            try:
                stdout, stderr = process.communicate(timeout=300)
            finally:
                process.kill()
        assert process.returncode == exit_code, stdout + stderr
        return subprocess.CompletedProcess(arguments, exit_code, stdout, stderr)


@pytest.fixture(scope="session")
def portable(tmp_path_factory):
    assert BUILT.is_dir(), "Build the folder first: python packaging/build.py"
    moved = shutil.copytree(BUILT, tmp_path_factory.mktemp("moved") / "Relay tools é", symlinks=True)
    return PortableFolder(moved, tmp_path_factory.mktemp("empty"))


@pytest.fixture
def demo(tmp_path):
    return shutil.copytree(DEMO, tmp_path / "Relay settings é")
