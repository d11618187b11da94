import re
import subprocess
import sys
from pathlib import Path

import pytest

import pocketsoc

ROOT = Path(__file__).parents[4]


def test_the_manuals_examples_run_and_claude_reads_what_they_say(claude, monkeypatch, capsys):
    monkeypatch.setenv("ANTHROPIC_BASE_URL", claude.url)
    monkeypatch.setenv("ANTHROPIC_API_KEY", "test")
    manual = (ROOT / "docs/protect.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {})
    assert [body["messages"][0]["content"] for body in claude.received] == re.findall("# Claude read: (.*)", manual)
    assert "maria@example.com" in capsys.readouterr().out


def test_importing_loads_nothing_and_scrubbing_needs_no_sdk():
    program = """
import sys, pocketsoc
assert not {"shared", "numpy", "anthropic"} & set(sys.modules)
sys.modules.update(anthropic=None, boto3=None, pydantic=None)
pocketsoc.scrub, pocketsoc.ProtectionError
pocketsoc.protect
"""
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=False)
    assert "ImportError: pocketsoc.protect needs the Anthropic SDK" in result.stderr.splitlines()[-1]


def test_every_public_name_resolves():
    assert [getattr(pocketsoc, name).__name__ for name in pocketsoc.__all__] == pocketsoc.__all__
    assert not hasattr(pocketsoc, "missing")


def test_an_ignored_value_is_not_a_finding():
    result = pocketsoc.scrub("help@example.com or a@example.com", ignore=["help@example.com"])
    assert result.texts == ["help@example.com or [EMAIL_1]"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pocketsoc.protect(object()), "client of the anthropic package"),
        (lambda: pocketsoc.scrub("Hi", known="Ines"), "known takes a list"),
        (lambda: pocketsoc.scrub("Hi", "{}"), "from_json"),
        (lambda: pocketsoc.scrub(b"Hi"), "decode bytes"),
        (lambda: pocketsoc.scan(b"Hi"), "decode bytes"),
    ],
)
def test_a_wrong_argument_names_its_cause(call, cause):
    with pytest.raises(TypeError, match=cause):
        call()
