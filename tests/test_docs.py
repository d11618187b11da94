import re
import subprocess
from pathlib import Path

import pytest

from shared.core.settings import PREFIX
from tests.surface import variables

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
GETTING_STARTED = (ROOT / "docs/getting-started.md").read_text()


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_getting_started_prints_what_it_says(new_box):
    script = "\n".join(re.findall(r"```sh\n(.*?)```", GETTING_STARTED, re.DOTALL))
    script = script.replace("http://127.0.0.1:8787", new_box().url)

    ran = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, check=True)

    assert ran.stdout.splitlines() == re.findall(r"  # (.+)", script) != []


def test_getting_started_names_every_job(box):
    assert [job for job in box.jobs if f"`{job}`" not in GETTING_STARTED] == []


def test_every_setting_is_documented(box):
    manual = "".join(page.read_text() for page in PAGES)
    names = {name.removeprefix(PREFIX) for name in variables()}

    assert len(names) > 30
    assert {name for name in names if not re.search(rf"`({PREFIX})?{name}\b", manual)} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
