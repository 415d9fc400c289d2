"""PyInstaller's recipe. build.py runs it beside a copy of the source.

PyInstaller itself defines SPECPATH, Analysis, PYZ, EXE and COLLECT.
"""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from PyInstaller.utils.hooks import copy_metadata

SOURCE = Path(SPECPATH)

# Parsers, rulesets, rules, outputs and commands are loaded by name, so no search for imports would find them.
modules = []
data_files = []
for path in sorted((SOURCE / "relaylint").rglob("*")):
    relative = path.relative_to(SOURCE)
    if path.suffix == ".py":
        modules.append(".".join(relative.with_suffix("").parts).removesuffix(".__init__"))
    elif path.is_file():
        data_files.append((str(path), str(relative.parent)))

# The message for an internal error reads the libraries' versions from their metadata, which also holds their licences.
project = tomllib.loads((SOURCE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"]:
    data_files += copy_metadata(Requirement(requirement).name, recursive=True)

analysis = Analysis(
    [str(SOURCE / "programs.py")],
    pathex=[str(SOURCE)],
    hiddenimports=modules,
    datas=data_files,
    # The libraries can use these if they are installed, but relaylint never has them do so.
    excludes=["hypothesis", "IPython", "mypy", "pytest", "readline", "setuptools", "tkinter", "yaml"],
)
archive = PYZ(analysis.pure)
programs = [
    # Virus scanners distrust a program that UPX has packed.
    EXE(archive, analysis.scripts, name=name, exclude_binaries=True, console=True, upx=False)
    for name in ("relaylint", "relaylint-review")
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="relaylint", upx=False)
