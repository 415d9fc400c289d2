"""The guide, followed as a reader would: its files are saved, its commands run and its output compared."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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
        match shlex.split(command, comments=True):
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
        (self.folder / name).write_text(text, encoding="utf-8")

    def follow(self, page):
        for prose, language, text in BLOCK.findall(page):
            if language == "sh":
                self.printed = ""
                for command in text.splitlines():
                    self.type(command)
            elif language == "text":
                for line in text.splitlines():
                    assert line in self.printed
            else:
                self.save(prose, text)


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_tutorial_and_the_hook_lead_to_a_guarded_repository_and_a_report(tmp_path):
    shutil.copytree(ROOT / "fixtures/demo", tmp_path / "demo")
    reader = Reader(tmp_path)
    reader.follow(page("docs/tutorial.md"))
    assert reader.refused == [("relaylint questions", 1), ("relaylint check", 1)]

    reader.refused = []
    hook, _ = page("docs/hook.md").split("\n## CI\n")
    reader.follow(hook)
    assert reader.refused == [('git commit -a -m "Uprate Alder-Birch"', 1)]
    reader.printed = ""
    reader.type("git status --short")
    assert reader.printed == ""
    assert "Approved by" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_engineers_pages_run_in_order_on_a_copy_of_the_demo(tmp_path):
    reader = Reader(shutil.copytree(ROOT / "fixtures/demo", tmp_path / "demo"))
    for name in ("questions", "verdicts", "fixing", "reporting"):
        reader.follow(page(f"docs/{name}.md"))
    assert reader.refused == [("relaylint questions", 1), ("relaylint check alder/line-12", 1)]

    reader.printed = ""
    reader.type("relaylint check --verbose")
    verdicts = {relay: verdict for verdict, relay in re.findall(r"(?m)^(pass|waived) +(\S+)", reader.printed)}
    assert [verdicts[relay] for relay in ("fir/line-33", "alder/line-14", "fir/line-41")] == ["pass", "pass", "waived"]


def test_the_readmes_later_commands_run_in_a_clone(tmp_path):
    shutil.copytree(ROOT / "fixtures/demo", tmp_path / "fixtures/demo")
    reader = Reader(tmp_path)
    _, later = page("README.md").split("\n## Next\n")
    reader.follow(later)
    assert {code for _, code in reader.refused} == {1}  # The demo has open questions, and 2 would be a wrong command.
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    "name", ["install", "export", "review", "tutorial", "questions", "verdicts", "fixing", "reporting"]
)
def test_an_engineer_types_no_git_toml_or_yaml(name):
    assert re.findall(r"(?m)^```(?:toml|yaml)|^git .*", page(f"docs/{name}.md")) == []
