import io
import sys

import pytest

from pocketsoc.cli import main
from shared.pii import detector


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Run a command on a file with this content. Only the rules find things, so that results are exact."""
    monkeypatch.setattr(detector, "_classify", lambda texts: [[] for _ in texts])

    def command(name, file, content, *options, status=0):
        data = content if isinstance(content, bytes) else content.encode()
        if file == "-":
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        else:
            (file := tmp_path / file).write_bytes(data)
        assert main([name, str(file), *options]) == status
        out, err = capsys.readouterr()
        return err if status else out

    return command
