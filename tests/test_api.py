import re
from pathlib import Path

import pytest

import relaylint

ROOT = Path(__file__).parent.parent


def test_the_documented_example_prints_what_the_page_says(monkeypatch, capsys):
    code, printed = re.findall(
        r"```\w+\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(encoding="utf-8"), re.S
    )
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert capsys.readouterr().out == printed


@pytest.mark.parametrize("arguments", [{"rating_a": 1000}, {"kv": -230}, {"kv": 230, "facilities": "x.csv"}])
def test_bad_arguments_raise(arguments):
    with pytest.raises(relaylint.InputError):
        relaylint.check(ROOT / "fixtures/demo", **arguments)
