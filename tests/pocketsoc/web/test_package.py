"""Installs pocketsoc/web from its tarball into an app, as a user would."""

import shutil
from pathlib import Path

import pytest

from tests.pocketsoc.web.javascript import WEB, pack, run, tsc
from tests.pocketsoc.web.manual import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    app = shutil.copytree(Path(__file__).with_name("app"), tmp_path_factory.mktemp("javascript") / "app")
    (app / "package.json").write_text('{"type": "module"}')
    run("npm", "install", "--offline", "--no-audit", pack(app), cwd=app)
    for name in ("react", "react-dom", "@types", "@clerk"):
        (app / "node_modules" / name).symlink_to(ROOT / "node_modules" / name)
    return app


def test_the_package_holds_its_sources_and_types_and_not_the_sandboxs_page(app):
    installed = {path.name for path in (app / "node_modules/@pocketsoc/web").iterdir()}
    assert installed == {"client", "context-card", "react", "types", "package.json"}


def test_every_entry_point_imports_and_renders_on_a_server(app):
    assert run("node", "server.mjs", cwd=app) == 'true <div class="cards"></div>\n'


@pytest.mark.parametrize(("module", "resolution"), [("nodenext", "nodenext"), ("esnext", "bundler")])
def test_an_app_passes_strict_tsc(app, module, resolution):
    options = ["--strict", "--noEmit", "--jsx", "react-jsx", "--module", module, "--moduleResolution", resolution]
    assert tsc(*options, "uses-types.tsx", cwd=app) == ""


def test_the_sources_pass_strict_tsc_and_the_declarations_are_current(tmp_path):
    tsc("--outDir", tmp_path, cwd=WEB)
    made = {path.relative_to(tmp_path): path.read_text() for path in tmp_path.rglob("*.d.ts")}
    assert len(made) > 10
    assert made == {name: (WEB / "types" / name).read_text() for name in made}, "run `npm run types` in pocketsoc/web"


def test_the_sandboxs_page_passes_strict_tsc():
    assert tsc("--project", "pocketsoc/sandbox/page", cwd=ROOT) == ""


def test_clerks_prompt_opens_on_our_403_and_the_call_then_succeeds(app, box):
    printed = run("node", "reverification.mjs", box.url, cwd=app).splitlines()
    assert printed == ["not_found", "prompt second_factor", "exported", "prompt default", "suspended"]
