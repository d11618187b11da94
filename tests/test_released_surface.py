"""A program written against the first release keeps working: the surface may grow, and never shrink."""

import json
import re

import pytest

from tests import surface

RELEASED = json.loads((surface.ROOT / "tests/frozen/surface-0.1.0.json").read_text())


def breaks(released, current):
    """What is gone, and what a released route, command or function newly demands."""
    released, current = set(released), set(current)
    demands = {line for line in current - released if line.endswith(surface.REQUIRED)}
    gone = {line for line in released - current if not line.endswith(surface.REQUIRED)}
    return gone | {line for line in demands if re.sub(r"[ .][^ .]+ \(required\)$", "", line) in released}


@pytest.mark.parametrize("part", ["routes", "commands", "python_api", "settings_file", "javascript"])
def test_what_was_released_is_still_there(part):
    assert breaks(RELEASED[part], getattr(surface, part)()) == set()


def test_every_released_variable_is_still_read(box):
    assert breaks(RELEASED["variables"], surface.variables()) == set()


def test_an_addition_passes_and_a_removal_or_a_new_demand_fails():
    released = ["POST /a request", "POST /a request.text", "POST /a request.text (required)"]
    additions = ["POST /a request.tone", "POST /b request", "POST /b request.id (required)"]

    assert breaks(released, [*released[:2], *additions]) == set()
    assert breaks(released, released[:1]) == {"POST /a request.text"}
    assert breaks(released, [*released, "POST /a request.tone (required)"]) == {"POST /a request.tone (required)"}
