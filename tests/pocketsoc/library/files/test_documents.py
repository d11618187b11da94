"""JSON and HTML. In each source, «value|placeholder» is all that `redact` may change."""

import json
import re

import pytest

from pocketsoc.cli import main

MARKED = re.compile(r"«(.*?)\|(.*?)»", re.DOTALL)
DAY_ONE = r"""{
"metadata" : { "version" : "1.0" },
"entries" : [{
  "uuid" : "5F2A9C41D7E84B0FA3C6E19B72D408AA", "creationDate" : "2024-03-12T08:15:00Z", "editingTime" : 312.44810,
  "text" : "# Bad day\n\n«Marisol|[PERSON_1]» shouted at me\\. Coffee with **«Priya|[PERSON_2]»** after\\.",
  "richText" : "{\"contents\":[{\"text\":\"«Marisol|[PERSON_1]»\",\"lat\":«47.62|\"[LOCATION_1]\"»}]}",
  "location" : { "longitude" : «-122.349358|"[LOCATION_2]"», "placeName" : "«The Old Mill|[LOCATION_3]»" },
  "weather" : { "temperatureCelsius" : 11.10, "pressureMB" : 1013, "weatherCode" : "mostly-cloudy", "wind" : 1e2 },
  "photos" : [{ "md5" : "9e107d9d372bb6826bd81d3542a419d6", "fileSize" : 4155550167 }]
}]}
"""
CHATGPT = r"""[{"create_time": 1710231300.120, "mapping": {"aaa2f1c4-7425-40de-944b-e07fc1f90ae7": {"message": {
"author": {"role": "user", "name": null}, "weight": 1.0, "metadata": {"model_slug": "gpt-4o"}, "content": {
"parts": ["\ud83c\udf89 Help me write to «Ren\u00e9e|[PERSON_1]».\nI take «sertraline|[MEDICAL_1]»."]}},
"children": ["7c9e6679-7425-40de-944b-e07fc1f90ae7"]}}}]"""
CLAUDE = """[{"uuid":"3f2b8c1e-4155-4550-9167-2d9a6c0e7b44","created_at":"2025-01-04T18:22:09.123456Z",
"account":{"full_name":"«Hope Rivers|[PERSON_1]»"},
"chat_messages":[{"sender":"human","text":"My boss «Anneke|[PERSON_2]» is impossible."}]}]"""
RULES_ALONE = {
    "one object.json": '{"password": "«correct horse|[removed]»", "hint": "none", "pin": «4821|"[removed]"»}',
    "keys.json": '{"«kit@example.com|[EMAIL_1]»": {"name": {"first": "«Will|[PERSON_1]»"}, "id": 4155550167}}',
    "a string.json": '\ufeff"to «kit\\u0040example.com|[EMAIL_1]»"\r\n',
    "deep.json": "[" * 200 + '"«kit@example.com|[EMAIL_1]»"' + "]" * 200,
    "lines.json": '{"a": 1.10, "a": "«kit@example.com|[EMAIL_1]»"}\r\n\r\n{"dob":"«1988-02-01T00:00:00Z|[DATE_1]»"}',
    "-": '[\n  {"coordinates": [«-0.12|"[LOCATION_1]"», «51.5|"[LOCATION_2]"»]}\n]',
    "page.html": """<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0//EN" "http://www.w3.org/TR/x.dtd">
        <style>p { color: #4155550167 }</style><meta name="username" content="«moon|[HANDLE_1]»">
        <script>var data = [{"text": "Late.\\n«kit@example.com|[EMAIL_1]»", "lat": «47.62|"[LOCATION_1]"»}];
        say('«kit@example.com|[EMAIL_1]»')</script><!-- «kit@example.com|[EMAIL_1]» -->
        <p class="x">3 < 4 &amp; <b>«415|[PHONE_1]»</b>«&nbsp;555
        0137|» <a href='mailto:«kit&#64;example.com|[EMAIL_1]»'>mail</a></p>
        <table><tr><th>Site<th>Password<tr><td>bank<td>«tulip|[removed]»</table>«kit@example.com|[EMAIL_1]»""",
    "odd.html": '</ «kit@example.com|[EMAIL_1]»><script type="text/plain">«kit@example.com|[EMAIL_1]»</script>'
    '<script>"«kit@example.com|[EMAIL_1]»"',
    "badly quoted.html": '<img alt="to "«kit@example.com|[EMAIL_1]»" now" hidden>'
    "<a title=ring «kit@example.com|[EMAIL_1]»>"
    '<p class="x"title="«kit@example.com|[EMAIL_1]»">Write to <«kit@example.com|[EMAIL_1]»>.</p>',
    "cut short.html": '<p>Hello</p><a title="«kit@example.com|[EMAIL_1]»',
}


def before(marked):
    return MARKED.sub(lambda match: match[1], marked)


def after(marked):
    return MARKED.sub(lambda match: match[2], marked)


@pytest.mark.parametrize("export", [DAY_ONE, CHATGPT, CLAUDE], ids=["Day One", "ChatGPT", "Claude"])
def test_an_export_stays_json_and_loses_only_its_findings(export, tmp_path, capsys):
    (tmp_path / "export.json").write_text(before(export))
    assert main(["redact", str(tmp_path / "export.json")]) == 0
    out = capsys.readouterr().out
    assert out == after(export)
    assert json.loads(out)


@pytest.mark.parametrize("file", RULES_ALONE)
def test_only_the_findings_change(run, file):
    assert run("redact", file, before(RULES_ALONE[file])) == after(RULES_ALONE[file])


@pytest.mark.parametrize(("file", "value"), [("a.json", "kit\\u0040example.com"), ("a.html", "kit&#64;example.com")])
def test_a_scan_gives_lines_and_offsets_in_the_file(run, file, value):
    source = f'[1,\n"\\n",\n"to {value}"]'
    (span,) = json.loads(run("scan", file, source, "--json"))["spans"]
    assert source[span["start"] : span["end"]] == value
    assert run("scan", file, source).startswith("    3  EMAIL")


def test_a_field_is_chosen_at_any_depth(run):
    source = '[{"from": "kit@example.com", "body": {"text": ["«bo@example.com|[EMAIL_1]»"]}}]'
    assert run("redact", "a.json", before(source), "--field", "text") == after(source)
    assert 'no value under a key "txet"' in run("redact", "a.json", before(source), "--field", "txet", status=2)


def test_broken_json_is_refused_by_line(run):
    error = run("redact", "a.json", '[\n"private",\n]', status=2)
    assert "line 3: not JSON" in error
    assert "private" not in error
