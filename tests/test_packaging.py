"""Installs the package as a user would, into clean environments outside the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.bundles
ROOT = Path(__file__).parents[1]
UV = Path(sys.executable).with_name("uv")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([UV, "build", "--quiet", "--wheel", "--python", sys.executable, "-o", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def installed(folder, requirement):
    """Runs `pocketsoc` from a project that has a `shared` package of its own."""
    python = folder / "venv/bin/python"
    subprocess.run([UV, "venv", "--quiet", "--python", sys.executable, folder / "venv"], check=True)
    subprocess.run([UV, "pip", "install", "--quiet", "--python", python, requirement], check=True, cwd=folder)
    (folder / "shared.py").write_text("raise SystemExit('the wrong shared')")
    env = {**os.environ, "PYTHONPATH": str(folder)}

    def pocketsoc(*arguments, text=None):
        command = [python.with_name("pocketsoc"), *arguments]
        return subprocess.run(command, input=text, cwd=folder, env=env, capture_output=True, text=True, check=False)

    return pocketsoc


def test_the_wheel_has_one_package(wheel):
    tops = {name.partition("/")[0] for name in zipfile.ZipFile(wheel).namelist()}

    assert {top for top in tops if not top.endswith(".dist-info")} == {"pocketsoc"}


def test_the_plain_install_scans_and_names_the_extra_that_it_lacks(wheel, tmp_path):
    pocketsoc = installed(tmp_path, wheel)

    assert pocketsoc("redact", "-", text="Maria wrote from kit@example.com.").stdout.count("[") == 2
    assert not list(tmp_path.glob("venv/lib/*/site-packages/boto3"))
    for command in (["demo"], ["serve"], ["openapi", "app"]):
        refused = pocketsoc(*command)
        assert (refused.returncode, "pocketsoc[sandbox]" in refused.stderr) == (2, True), refused.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_sandbox_extra_runs_the_demo(wheel, tmp_path, source):
    url = wheel.as_uri() if source == "wheel" else f"git+{ROOT.as_uri()}"

    demo = installed(tmp_path, f"pocketsoc[sandbox] @ {url}")("demo")

    assert (demo.returncode, demo.stdout.count("   kept  ")) == (0, 7), demo.stderr
