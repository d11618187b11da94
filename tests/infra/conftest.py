"""The stacks are synthesised once a run, with the example's settings and without building any code."""

import json
import os
import subprocess
import sys

import pytest
from filelock import FileLock

from infra.settings import EXAMPLE, ROOT
from pocketsoc.operator.isolation.deployment import Deployment
from pocketsoc.operator.isolation.policies import Policies
from tests.infra.evaluator import Evaluator
from tests.infra.synthesis import NO_BUNDLING


def _synthesise(folder):
    """In a process of its own, so that Node ends with it."""
    context = NO_BUNDLING | {"settings": str(EXAMPLE)}
    env = os.environ | {"CDK_OUTDIR": str(folder), "CDK_CONTEXT_JSON": json.dumps(context)}
    command = [sys.executable, "-m", "tests.infra.synthesis", folder.with_name("variant")]
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


@pytest.fixture(scope="session")
def assembly(tmp_path_factory):
    """The cloud assembly's folder, which all of the run's workers share."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "cdk.out"
    with FileLock(f"{folder}.lock"):
        if not (done := folder / "done").exists():
            run = _synthesise(folder)
            assert run.returncode == 0, run.stderr
            done.touch()
    return folder


@pytest.fixture(scope="session")
def deployment(assembly):
    """`deployment.environment("gateway")` is what that function's template gives it; `.templates` is raw JSON."""
    return Deployment.read(assembly)


@pytest.fixture(scope="session")
def variant(assembly):
    """With a domain, Bedrock, Convex, two signing keys and a recovery role, and paused."""
    return Deployment.read(assembly.with_name("variant"))


@pytest.fixture(scope="session")
def policies(deployment):
    return Policies(deployment)


@pytest.fixture(scope="module")
def evaluator():
    running = Evaluator()
    yield running
    running.close()
