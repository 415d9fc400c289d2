"""The tutorial, followed as a reader would: its files are saved, its commands run and its output compared."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(.*?)```(\w+)\n(.*?)```", re.S)


class Reader:
    def __init__(self, folder):
        self.folder = folder
        self.environment = {key: text for key, text in os.environ.items() if not key.startswith(("GIT_", "PRE_COMMIT"))}
        self.environment |= {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PRE_COMMIT_HOME": str(folder / "pre-commit"),
            "GIT_CONFIG_GLOBAL": os.devnull,
            "PYTHONUTF8": "1",
        }
        self.printed = ""
        self.refused = []

    def type(self, command):
        match shlex.split(command):
            case ["mkdir", name]:
                (self.folder / name).mkdir()
            case ["cd", name]:
                self.folder /= name
            case ["cp", "-r", source, target]:
                shutil.copytree(self.folder / source, self.folder / target / Path(source).name)
            case [program, *arguments]:
                done = subprocess.run(
                    [shutil.which(program, path=self.environment["PATH"]), *arguments],
                    cwd=self.folder,
                    env=self.environment,
                    capture_output=True,
                    encoding="utf-8",
                    check=False,
                )
                self.printed += done.stdout + done.stderr
                if done.returncode:
                    self.refused.append((command, done.returncode))

    def save(self, instruction, text):
        name = re.search(r"`([^`]+)`:\s*$", instruction)[1]
        with (self.folder / name).open("a" if "to the end of" in instruction else "w", encoding="utf-8") as file:
            file.write(text)


def test_the_tutorial_leads_to_a_guarded_repository_and_a_report(tmp_path):
    shutil.copytree(ROOT / "fixtures/demo", tmp_path / "relaylint/fixtures/demo")
    reader = Reader(tmp_path)
    for prose, language, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text(encoding="utf-8")):
        if language == "sh":
            reader.printed = ""
            for command in text.splitlines():
                reader.type(command)
        elif language == "text":
            for line in text.splitlines():
                assert line in reader.printed
        elif language != "console":  # Installing needs the network, so the relaylint under test stands in.
            reader.save(prose, text)

    assert reader.refused == [
        ("relaylint questions", 1),
        ("relaylint check", 1),
        ('git commit -a -m "Uprate Alder-Birch"', 1),
    ]
    reader.printed = ""
    reader.type("git status --short")
    assert reader.printed == ""
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("Example Power", "NCR00000", "Approved by"))
