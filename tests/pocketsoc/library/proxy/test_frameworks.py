"""The manual's LangChain and LiteLLM recipes. Those packages are large, so they get an environment of their own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.bundles
ROOT = Path(__file__).parents[4]
UV = Path(sys.executable).with_name("uv")
OFFLINE = {
    **dict.fromkeys(["LITELLM_LOCAL_MODEL_COST_MAP", "LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS"], "True"),
    **dict.fromkeys(["LANGSMITH_TRACING", "LANGCHAIN_TRACING_V2"], "false"),
    **dict.fromkeys(["HF_HUB_OFFLINE", "HF_HUB_DISABLE_TELEMETRY"], "1"),
    "LITELLM_MODE": "PRODUCTION",  # or it loads a .env file
}


def test_the_recipes_protect_every_call_and_the_warnings_are_true(proxy, upstream, tmp_path):
    python, direct = tmp_path / "bin/python", f"{upstream.url}/anthropic"
    subprocess.run([UV, "venv", "--quiet", "--python", sys.executable, tmp_path], check=True)
    install = [UV, "pip", "install", "--quiet", "--python", python, "--no-deps", "-r", "requirements/frameworks.txt"]
    subprocess.run(install, check=True, cwd=ROOT)
    env = {**os.environ, **OFFLINE, "PYTHONPATH": str(ROOT), "ANTHROPIC_BASE_URL": direct}
    env |= {"OPENAI_BASE_URL": f"{upstream.url}/openai/v1", "ANTHROPIC_API_KEY": "test", "OPENAI_API_KEY": "test"}
    script = [python, "-P", Path(__file__).with_name("frameworks.py"), proxy, direct]

    ran = subprocess.run(script, env=env, capture_output=True, text=True, check=False)

    assert ran.returncode == 0, ran.stderr
    assert json.loads(ran.stdout.splitlines()[-1]) == ["Write to safe@example.com"] * 18
    assert "safe@example.com" not in upstream.everything
    assert "langchain@example.com" in upstream.everything
    assert "litellm@example.com" in upstream.everything
