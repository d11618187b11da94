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


def _synthesised(tmp_path_factory, group):
    """The folder of a group's assemblies, which all of the run's workers share."""
    own = tmp_path_factory.getbasetemp()
    parent = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / f"{group}-assemblies"
    with FileLock(f"{parent}.lock"):
        if not (done := parent / "done").exists():
            parent.mkdir(exist_ok=True)
            context = NO_BUNDLING | {"settings": str(EXAMPLE)}
            env = os.environ | {"CDK_OUTDIR": str(parent / "core"), "CDK_CONTEXT_JSON": json.dumps(context)}
            command = [sys.executable, "-m", "tests.infra.synthesis", group, parent]  # Node ends with this process.
            run = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
            assert run.returncode == 0, run.stderr
            done.touch()
    return parent


@pytest.fixture(scope="session")
def assembly(tmp_path_factory):
    """The example with analytics on."""
    return _synthesised(tmp_path_factory, "usual") / "full"


@pytest.fixture(scope="session")
def variants(tmp_path_factory):
    """A second synthesis, so only for tests that are marked slow."""
    return _synthesised(tmp_path_factory, "variants")


@pytest.fixture(scope="session")
def core(assembly):
    """The example as it stands, with analytics off."""
    return Deployment.read(assembly.with_name("core"))


@pytest.fixture(scope="session")
def deployment(assembly):
    """`deployment.environment("gateway")` is what that function's template gives it; `.templates` is raw JSON."""
    return Deployment.read(assembly)


@pytest.fixture(scope="session")
def variant(variants):
    """With a domain, Bedrock, Convex, two signing keys and a recovery role, and paused."""
    return Deployment.read(variants / "variant")


@pytest.fixture(scope="session")
def policies(deployment):
    return Policies(deployment)


@pytest.fixture(scope="module")
def evaluator():
    running = Evaluator()
    yield running
    running.close()
