import json

import pytest

from pocketsoc.cli import main

NOTES = {
    "Daily/2024-03-12.md": "---\ncreated: 2024-03-12T08:15:00\n---\n- Coffee with [[Priya Sharma]] ^a1b2c3\n",
    "People/Priya Sharma.md": "Write to kit@example.com.\n",
    "claude.json": '["kit@example.com", "bo@example.com"]',
    "broken.json": '{"kit@example.com":',
    "photo.png": "kit@example.com",
    ".obsidian/app.json": "{}",
}


@pytest.fixture
def vault(tmp_path):
    for name, text in NOTES.items():
        (path := tmp_path / "vault" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (tmp_path / "vault/link.md").symlink_to(path)
    return tmp_path / "vault"


def contents(folder):
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_a_folder_is_redacted_under_one_set_of_placeholders(vault, tmp_path, capsys):
    assert main(["redact", str(vault), "--output", str(tmp_path / "out")]) == 0
    assert contents(tmp_path / "out") == {
        "Daily/2024-03-12.md": NOTES["Daily/2024-03-12.md"].replace("Priya Sharma", "[PERSON_1]"),
        "People/[PERSON_1].md": "Write to [EMAIL_1].\n",
        "claude.json": '["[EMAIL_1]", "[EMAIL_2]"]',
    }
    notices = capsys.readouterr().err
    for notice in [
        ".obsidian: it is hidden",
        "broken.json: line 1: not JSON",
        "photo.png: .png is",
        "link.md: it is a",
    ]:
        assert f"Skipped {vault}/{notice}" in notices
    assert "Read 3 files, skipped 4." in notices


def test_a_scan_of_several_files_names_each(vault, capsys):
    files = [str(vault / "claude.json"), str(vault / "People")]
    assert main(["scan", *files, "--json"]) == 0
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [(line["file"], len(line["spans"])) for line in lines] == [(files[0], 2), (f"{files[1]}/Priya Sharma.md", 1)]
    assert main(["scan", *files]) == 0
    listing = capsys.readouterr().out.splitlines()
    assert (listing[0], listing[-1]) == (files[0], "Found 3 EMAIL.")


def test_a_named_file_that_cannot_be_read_fails_the_run_but_not_the_others(vault, capsys):
    assert main(["redact", str(vault / "broken.json"), str(vault / "claude.json")]) == 2
    assert capsys.readouterr().out == '==> claude.json <==\n["[EMAIL_1]", "[EMAIL_2]"]\n'


def test_no_original_is_replaced_and_no_output_is_read(vault, capsys):
    originals = contents(vault)
    assert main(["redact", str(vault), "-o", str(vault)]) == 2
    assert "would replace a file being read" in capsys.readouterr().err
    assert contents(vault) == originals
    for _ in range(2):
        assert main(["redact", str(vault), "-o", str(vault / "clean")]) == 0
    assert len(contents(vault / "clean")) == 3


def test_a_secret_found_in_one_file_is_found_in_the_next(tmp_path, capsys):
    (tmp_path / "a.txt").write_text("My password is tulip99.")
    (tmp_path / "b.txt").write_text("Typed tulip99 twice.")
    assert main(["redact", str(tmp_path)]) == 0
    assert "Typed [removed] twice." in capsys.readouterr().out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_value_found_in_the_last_file_is_hidden_in_earlier_ones(tmp_path, encoding):
    earlier = {
        "a.md": "Typed {0} twice at the café.\r\n",
        "b.csv": 'note;sum\r\n"café; typed {0}";\'=1+1\r\n',
        "c.json": '{{"note": "Typed {0} at the café", "mood": 1.10}}',
        "d.html": "<p>Typed <b>{0}</b> at the café</p>",
    }
    (notes := tmp_path / "notes").mkdir()
    for name, text in earlier.items():
        (notes / name).write_bytes(text.format("tulip99").encode(encoding))
    (notes / "z.txt").write_text("My password is tulip99.")
    assert main(["redact", str(notes), "-o", str(tmp_path / "out")]) == 0
    for name, text in earlier.items():
        assert (tmp_path / "out" / name).read_bytes() == text.format("[removed]").encode(encoding)
