import json
import sys

import pytest

from pocketsoc.cli import main
from pocketsoc.library.files import prose

MAIL = "ann@example.com"


def mail_at(start):
    return {"start": start, "end": start + len(MAIL), "type": "EMAIL"}


def parsed(out):
    return [json.loads(line) for line in out.splitlines()]


def test_the_real_model_finds_a_name(tmp_path, capsys):
    (tmp_path / "a.txt").write_text("I had lunch with Desmond Whitlock today.")
    assert main(["redact", str(tmp_path / "a.txt")]) == 0
    assert capsys.readouterr().out == "I had lunch with [PERSON_1] today."


def test_a_text_file_gives_one_line_with_offsets_in_the_whole(run, monkeypatch):
    monkeypatch.setattr(prose, "STRETCH", 50)
    entry = f"🎉 wrote to {MAIL}\r\n\r\n"
    out = run("scan", "a.md", (entry * 9).encode("utf-16"), "--json")
    assert parsed(out) == [{"spans": [mail_at(11 + len(entry) * n) for n in range(9)]}]
    assert run("redact", "a.md", entry * 9) == entry.replace(MAIL, "[EMAIL_1]") * 9


def test_an_empty_file_has_no_findings(run):
    assert parsed(run("scan", "a.txt", "", "--json")) == [{"spans": []}]
    assert run("redact", "a.csv", "") == ""


@pytest.mark.parametrize("file", ["a.JSONL", "-"])
def test_json_lines_give_a_line_each(run, file):
    content = f'\ufeff\n{{"id": 1, "text": "to {MAIL}"}}\r\n\r\n{{"Text": ""}}'
    assert parsed(run("scan", file, content, "--json")) == [{"spans": [mail_at(3)]}, {"spans": []}]


def test_the_listing_names_the_line_and_passes_no_control_codes(run):
    out = run("scan", "-", f"one\ntwo \x1b[2J {MAIL} end\n")
    assert out == f"    2  EMAIL          two \ufffd[2J «{MAIL}» end\nFound 1 EMAIL.\n"


def test_a_terminal_gets_colour(run, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert f"\x1b[30;43m{MAIL}\x1b[0m" in run("scan", "a.txt", MAIL)


def test_one_value_has_one_placeholder_and_never_send_has_none(run):
    out = run("redact", "a.txt", f"[EMAIL_1] {MAIL} 612-37-8054 {MAIL.upper()} bo@example.com")
    assert out == "[EMAIL_1] [EMAIL_2] [removed] [EMAIL_2] [EMAIL_3]"


def test_json_keeps_its_shape_and_every_value_is_read(run):
    record = {"id": 7, "text": f'"{MAIL}" \ud83d', "more": [{"phone": 4155550167, "ok": True, "x": None}]}
    redacted = {"id": 7, "text": '"[EMAIL_1]" \ud83d', "more": [{"phone": "[PHONE_1]", "ok": True, "x": None}]}
    assert run("redact", "a.jsonl", json.dumps(record)) == json.dumps(redacted)
    assert parsed(run("redact", "a.jsonl", json.dumps(record), "--field", "text"))[0]["more"] == record["more"]


@pytest.mark.parametrize("sep", [",", ";", "\t"])
@pytest.mark.parametrize("top", ["", "Export\r\n\r\n", "sep={}\r\n"])
def test_a_table_keeps_its_shape_and_headings_are_cues(run, sep, top):
    def table(*rows):
        return top.format(sep) + "".join(sep.join(row) + "\r\n" for row in [("note", "password", "n"), *rows])

    source = table((f'"a, b; c\n{MAIL}"', "tulip", "-3"), ("", "", ""), ("=1+1", "", "4"))
    redacted = table(('"a, b; c\n[EMAIL_1]"', "[removed]", "-3"), ("", "", ""), ("'=1+1", "", "4"))
    assert run("redact", "a.csv", source) == redacted
    rows = parsed(run("scan", "a.csv", source, "--json", "--field", "NOTE"))
    assert [row["spans"] for row in rows] == [[mail_at(8) | {"column": 1}], []]


def test_a_space_after_the_separator_does_not_split_a_quoted_cell(run):
    assert run("redact", "a.csv", 'n, note\n1, "paid £1,250"\n') == 'n, note\n1, "paid [AMOUNT_1]"\n'


def test_a_table_without_headings_is_read_from_its_first_row(run):
    assert run("redact", "a.csv", f"{MAIL},x\n") == "[EMAIL_1],x\n"


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("a.jsonl", '{"text": "a"}\n\n{"text": "private', "line 3: not JSON"),
        ("a.jsonl", '["private"]', "line 1: expected an object"),
        ("a.jsonl", '{"body": "private"}', 'line 1: the object has no "text"'),
        ("a.jsonl", '{"text": ["private", "b"]}', "line 1: --json gives offsets in one string"),
        ("a.jsonl", '{"text": ' + "[" * 5000, "line 1: the JSON is nested too deeply"),
        ("a.csv", 'a,b\n1,2\n3,"private\n4,5\n', "line 3: a quoted cell is never closed"),
    ],
    ids=range(6),
)
def test_a_refusal_names_line_and_cause_but_no_text(run, file, content, message):
    error = run("scan", file, content, "--json", status=2)
    assert message in error
    assert "private" not in error


def test_a_missing_file_is_refused(tmp_path, capsys):
    assert main(["scan", str(tmp_path / "gone.txt")]) == 2
    assert "No such file" in capsys.readouterr().err


def test_output_is_written_whole_or_not_at_all(run, tmp_path):
    target = tmp_path / "out.jsonl"
    run("redact", "a.jsonl", f'{{"text": "{MAIL}"}}', "-o", str(target))
    run("redact", "a.jsonl", '{"text": "b"}\n{', "-o", str(target), status=2)
    assert target.read_text() == '{"text": "[EMAIL_1]"}'
    assert "the file being read" in run("redact", "a.txt", MAIL, "-o", str(tmp_path / "a.txt"), status=2)


def test_a_table_changes_in_nothing_but_its_findings(run):
    source = f'\ufeffid,"note",n\n4155550167,"say ""hi"" to {MAIL}",1.10\r\n\n"7",- milk,-3.5%\n8,-went out,-2 kg'
    assert run("redact", "a.csv", source) == source.replace(MAIL, "[EMAIL_1]")


@pytest.mark.parametrize("cell", ["=A1", "@SUM(A1)", "-2+3", "-A1", "+1 +A1", "- cmd|' /C calc'!A0", "-1 +SUM(A1)"])
def test_a_formula_is_made_text(run, cell):
    assert run("redact", "a.csv", f'a,b\n"{cell}",1\n', "--field", "b") == f'a,b\n"\'{cell}",1\n'


@pytest.mark.parametrize("title", ["", "My export,March\n", "Exported,2024\n\n", "Name,Vault\nKept,here\n"])
@pytest.mark.parametrize("other", ["No.", "Site", "How was your day? Tell me all about it.", "2024", "", "a,b.c,#"])
def test_a_heading_is_a_cue_whatever_stands_round_it(run, title, other):
    source = f"{title}{other},Password\n" + "x," * (other.count(",") + 1) + "blue tulip\n"
    assert run("redact", "a.csv", source) == source.replace("blue tulip", "[removed]")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_written_file_keeps_its_encoding(run, tmp_path, encoding):
    source = f"note\r\n{MAIL}\r\ncafé\r\n"
    run("redact", "a.csv", source.encode(encoding), "-o", str(tmp_path / "out.csv"))
    assert (tmp_path / "out.csv").read_bytes() == source.replace(MAIL, "[EMAIL_1]").encode(encoding)
