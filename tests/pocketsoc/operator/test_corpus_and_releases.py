import json
import re
import socket

import pytest

from pocketsoc.cli import main
from pocketsoc.operator.report.page import render
from pocketsoc.sandbox.loopback import LoopbackServer, json_response
from shared.erasure.monthly_counts import count_erasure
from tests.functions.corpus.acting import operator
from tests.support import store_of


def test_the_report_shows_stored_releases_and_spends_nothing(box, tmp_path):
    path, table = tmp_path / "page.html", store_of(box).table
    command = ["report", "--sandbox", box.url, "-o", str(path)]
    assert main(command) == 0
    assert "No count has been released yet" in path.read_text()

    box.run_job("releases")
    releases = operator(box, "releases")
    releases.call("ask", question="people-by-tier", budget="research", epsilon="0.3")
    for _ in range(2):
        table.write(count_erasure(table, box.now()))
    assert main(command) == 0
    page, noisy = path.read_text(), releases.call("ask", question="people-by-tier")["release"]["cells"]
    assert "Epsilon 0.304 of 1 is spent" in page
    assert re.findall(r"<td>([\d,]+) ± 750</td>", page) == [f"{max(cell['value'], 0):,.0f}" for cell in noisy]
    assert "2 accounts erased" in page
    assert not re.search(r"<script|src=|href=|url\(", page)


def test_a_completed_erasure_is_counted_once(box, person):
    def erased():
        return sum(month["count"] for month in operator(box, "releases").call("transparency")["erasures"])

    person.call("POST", "/v1/account/deletion")
    box.advance(days=31)
    before = erased()
    for _ in range(2):
        box.run_job("deletion")
    assert erased() == before + 1


def test_the_page_escapes_what_it_is_given(box):
    box.run_job("releases")
    report = json.dumps(operator(box, "releases").call("transparency"))
    page = render(json.loads(re.sub(r'"(?:analytics|people-by-tier|A)"', '"<i>"', report)))
    assert "<i>" not in page.lower()
    assert page.lower().count("&lt;i&gt;") >= 4


def test_function_invokes_lambda(box, monkeypatch, capsys):
    def invoke(request):
        if "/functions/releases/" not in request.path:
            return json_response({"errorMessage": "KeyError"}, headers={"x-amz-function-error": "Unhandled"})
        return json_response(box.functions["releases"].invoke(json.loads(request.body)))

    fake_lambda = LoopbackServer(invoke)
    monkeypatch.setenv("AWS_ENDPOINT_URL_LAMBDA", fake_lambda.url)
    try:
        assert main(["release", "--function", "releases"]) == 0
        assert "turns-by-register" in capsys.readouterr().out
        assert main(["release", "messages-per-person", "--function", "releases"]) == 0
        assert "charged epsilon 0.004" in capsys.readouterr().out
        assert main(["release", "--function", "another"]) == 2
        assert "another failed with KeyError" in capsys.readouterr().err
    finally:
        fake_lambda.close()


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("report", "--sandbox URL"),
        ("corpus export --sandbox {closed}", "no sandbox answers"),
        ("release --sandbox ftp://127.0.0.1:{port}", "looks like"),
        ("release --sandbox http://127.0.0.1:port", "looks like"),
        ("report --sandbox {box} --year 2999", "has not begun"),
        ("synthesize --sandbox {box} -o missing/made.jsonl", "folder that exists"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(box, command, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        port = not_listening.getsockname()[1]
        assert main(command.format(box=box.url, port=port, closed=f"http://127.0.0.1:{port}").split()) == 2
    assert said in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
