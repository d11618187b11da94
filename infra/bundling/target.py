"""What the artefacts are built for, whatever machine builds them."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
PYTHON = "3.13"
"""Lambda's 3.11 runs on Amazon Linux 2, whose glibc is too old for onnxruntime's wheels."""
PLATFORM = "x86_64-manylinux_2_34"
"""Amazon Linux 2023."""
TASK_ROOT = "/var/task"
UNZIPPED_LIMIT = 250 * 2**20
IMAGES = frozenset({"audit", "corpus", "etl", "releases"})
RDS_CA_FILE = "/opt/rds-ca.pem"
"""Where an image holds the root certificates of RDS. So every package that opens the database is an image."""


class BundlingFailed(Exception):
    """Names the cause and the cure."""
