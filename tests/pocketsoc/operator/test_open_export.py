import json
import subprocess
import sys
import unicodedata
import zipfile
from pathlib import Path

import pytest

from pocketsoc.cli import main
from shared.sealing.export_file import name_in_part

ROOT = Path(__file__).parents[3]
FROZEN = ROOT / "tests/frozen/export-v1.psoc"
PASSPHRASE = "café crème at the harbour"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def texts(folder):
    return [each["text"] for each in json.loads(Path(folder, "data/memory.json").read_bytes())]


def refusal(capsys, *arguments):
    before = set(Path().iterdir())
    assert main(["open-export", *arguments]) == 2
    assert set(Path().iterdir()) == before
    return capsys.readouterr().err


def part(number, *, last=False, export="one", extra="data/xp.json", **more):
    manifest = {"format": 1, "exportId": export, "part": number, "last": last, "records": {"xp": 1}, "files": []}
    with zipfile.ZipFile(name := f"{export}-{number}.zip", "w") as archive:
        archive.writestr(name_in_part("manifest.json", number), json.dumps(manifest | {"unreadable": []} | more))
        archive.writestr(name_in_part(extra, number), "[{}]")
    return name


def test_a_frozen_export_opens_from_a_pipe_with_nothing_installed_but_cryptography(tmp_path):
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['pydantic', 'botocore', 'numpy', 'aws_lambda_powertools']));"
        "from pocketsoc.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "open-export", FROZEN]
    subprocess.run([*command, "-o", tmp_path / "out"], input=PASSPHRASE.encode(), cwd=ROOT, check=True)
    assert texts("out") == ["Rest is allowed."]
    assert Path("out").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    "saved",
    [
        f" {PASSPHRASE}  \r\n\r\n".encode("utf-16"),
        PASSPHRASE.encode("cp1252"),
        unicodedata.normalize("NFD", f"{PASSPHRASE}\n").encode("utf-8-sig"),
    ],
    ids=["utf-16", "cp1252", "decomposed"],
)
def test_a_passphrase_file_is_read_however_it_was_saved(saved):
    Path("secret").write_bytes(saved)
    assert main(["open-export", str(FROZEN), "--passphrase-file", "secret"]) == 0
    assert texts("export-v1") == ["Rest is allowed."]


@pytest.mark.parametrize(
    ("damage", "passphrase", "cause"),
    [
        (lambda content: content, "something else", "passphrase is wrong"),
        (lambda content: content, "", "as one line, not 0"),
        (lambda content: content[:-1], PASSPHRASE, "file is damaged"),
        (lambda content: content[:20], PASSPHRASE, "is damaged"),
        (lambda content: content[:9] + b"\xff" + content[10:], PASSPHRASE, "is damaged"),  # Asks for terabytes.
        (lambda content: content[:7] + b"\2" + content[8:], PASSPHRASE, "later release"),
        (lambda _: b"", PASSPHRASE, "not a PocketSoc export"),
        (lambda _: b'{"status": "parts"}', PASSPHRASE, "is JSON"),
    ],
)
def test_what_does_not_open_is_refused_with_its_cause(capsys, damage, passphrase, cause):
    Path("export.psoc").write_bytes(damage(FROZEN.read_bytes()))
    Path("secret").write_bytes(passphrase.encode())
    assert cause in refusal(capsys, "export.psoc", "--passphrase-file", "secret")


def test_parts_open_in_any_order_but_only_all_together(capsys):
    one, two, three = part(1), part(2, unreadable=["xp#1"]), part(3, last=True)
    assert "part 2 is missing" in refusal(capsys, one, three)
    assert "part 3 is missing" in refusal(capsys, one, two)
    assert "part 1 is given twice" in refusal(capsys, one, one, two, three)
    assert "different exports" in refusal(capsys, one, two, part(3, last=True, export="another"))
    assert "later release" in refusal(capsys, part(1, export="newer", format=2))
    assert "cannot read absent.zip" in refusal(capsys, "absent.zip")
    assert main(["open-export", three, one, two, "-o", "out"]) == 0
    assert {file.name for file in Path("out/data").iterdir()} == {"xp.json", "xp.2.json", "xp.3.json"}
    assert "could not open 1 more" in capsys.readouterr().out
    assert "is there already" in refusal(capsys, one, two, three, "-o", "out")


def test_nothing_is_written_outside_the_folder():
    name = part(1, last=True, extra="../../outside.json")
    assert main(["open-export", name, "-o", "out"]) == 0
    assert {path.name for path in Path().iterdir()} == {name, "out"}
