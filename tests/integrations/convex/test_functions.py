import subprocess

import pytest

from tests.integrations.convex.deployment import FOLDER, NODE

pytestmark = pytest.mark.slow


def test_the_convex_functions_pass_their_own_tests():
    command = [NODE, "node_modules/vitest/vitest.mjs", "run", "--no-cache"]
    done = subprocess.run(command, cwd=FOLDER, env={"NO_COLOR": "1"}, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
