"""Builds a folder that runs relaylint on a computer with no Python: `python packaging/build.py`.

It needs the `portable` extra, and builds for the operating system that it runs on.
"""

import argparse
import shutil
import tempfile
import tomllib
from pathlib import Path

import PyInstaller.__main__

ROOT = Path(__file__).resolve().parent.parent


def lay_out_source(folder: Path) -> None:
    """Nests the source folders as an installation does. PyInstaller cannot follow an editable install."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    for package, name in project["tool"]["setuptools"]["package-dir"].items():
        shutil.copytree(ROOT / name, folder / package.replace(".", "/"), ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "packaging/relaylint.spec", "packaging/programs.py"):
        shutil.copy(ROOT / name, folder)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory(prefix="relaylint-build-") as name:
        source = Path(name)
        lay_out_source(source)
        options = ["--noconfirm", "--log-level=WARN", f"--workpath={source / 'work'}", f"--distpath={ROOT / 'dist'}"]
        PyInstaller.__main__.run([*options, str(source / "relaylint.spec")])
    print(f"Built {ROOT / 'dist' / 'relaylint'}. Test it with: python -m pytest packaging")


if __name__ == "__main__":
    main()
