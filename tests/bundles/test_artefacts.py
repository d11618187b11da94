"""Runs what a real synthesis built, on the runtime's own Python, far enough to load every library that it carries."""

import platform
import subprocess
from contextlib import closing
from pathlib import PurePath
from types import SimpleNamespace
from zipfile import ZipFile

import psycopg
import pytest

from bench.lambda_process import FunctionFailed
from bench.rehearsal import Rehearsal, synthesise
from functions.corpus.grouping import K_PEOPLE
from infra.bundling.contents import files_of, files_under
from infra.bundling.target import PYTHON, UNZIPPED_LIMIT
from infra.bundling.tools import runtime_python
from pocketsoc.sandbox.visitor import Visitor
from tests.functions.corpus.acting import THEMED, author, operator, read_out
from tests.functions.pii_gateway.stream.support import MODEL, events_in, paused, sdk_for, streamed, streaming
from tests.support import items_of

pytestmark = [
    pytest.mark.bundles,
    pytest.mark.skipif((platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="Lambda's own wheels"),
]
ZIPS = {
    **{name: name for name in ("account", "bridge", "deletion", "observations", "summaries")},
    "bridge-control": "bridge",
    "gateway": "pii_gateway",
    "stream": "pii_gateway",
    "sweeps": "deletion",
}
IMAGES = {
    **{name: name for name in ("audit", "corpus", "etl", "releases")},
    "corpus-readout": "corpus",
    "migrate": "etl",
    "migrate-by-iam": "etl",
}
UNCHECKED_HASH = (1).to_bytes(4, "little")
ADDRESS = "kit@example.org"


@pytest.fixture(scope="module")
def assembly(tmp_path_factory):
    synthesise(folder := tmp_path_factory.mktemp("cdk.out"))
    return folder


@pytest.fixture(scope="module")
def rehearsal(assembly, tmp_path_factory):
    with closing(Rehearsal(assembly, tmp_path_factory.mktemp("tasks"))) as running:
        yield running


@pytest.fixture(scope="module")
def past(rehearsal):
    """A real process has the real clock, so the sandbox's own functions first live through the days before today."""
    box = rehearsal.box
    applied = rehearsal.start("migrate").invoke({"step": "migrate"})["applied"]
    box.advance(days=-33)
    leaver = Visitor(box)
    leaver.subscribe()
    code = leaver.call("POST", "/v1/account/deletion", {})["receiptCode"]
    box.advance(days=31)
    authors = [author(box, f"{THEMED[n % len(THEMED)]} Write to {ADDRESS}.") for n in range(K_PEOPLE)]
    authors[0].call("POST", f"/v1/threads/{authors[0].thread}/attachments", content=b"never sent")
    box.advance(days=2)
    return SimpleNamespace(applied=applied, leaver=leaver, receipt_code=code, authors=authors)


@pytest.fixture
def running(rehearsal, past):
    """`running(names)` puts these functions' artefacts in the sandbox, and returns it."""

    def start(*names):
        for name in names:
            rehearsal.start(name)
        return rehearsal.box

    yield start
    logs = "".join(process.log for process in rehearsal.processes.values())
    for name in list(rehearsal.processes):
        rehearsal.stop(name)
    assert '"level":"ERROR"' not in logs, logs
    assert ADDRESS not in logs


def test_no_function_is_left_out_here(rehearsal):
    functions = {each.name: each.properties for each in rehearsal.deployment.each("Lambda::Function")}

    assert {name for name, each in functions.items() if "ZipFile" not in each["Code"]} == {*ZIPS, *IMAGES}
    assert {functions[name]["Runtime"] for name in ZIPS} == {f"python{PYTHON}"}


@pytest.mark.parametrize("name", ZIPS)
def test_a_zip_fits_and_has_its_own_code_and_the_runtimes_bytecode(rehearsal, name):
    ask = "import importlib.util as u, sys; sys.stdout.buffer.write(u.MAGIC_NUMBER)"
    magic = subprocess.check_output([runtime_python(), "-c", ask])
    with ZipFile(rehearsal.asset(name)) as archive:
        paths = [PurePath(each) for each in archive.namelist()]
        sources = [path for path in paths if path.suffix == ".py"]
        compiled = [f"{path.parent}/__pycache__/{path.stem}.cpython-{PYTHON.replace('.', '')}.pyc" for path in sources]

        assert {archive.open(each.removeprefix("./")).read(8) for each in compiled} == {magic + UNCHECKED_HASH}
        assert sum(entry.file_size for entry in archive.infolist()) < UNZIPPED_LIMIT
        assert all(entry.external_attr >> 16 & 0o004 for entry in archive.infolist())
    assert {path.parts[1] for path in sources if path.parts[0] == "functions"} == {"__init__.py", ZIPS[name]}
    assert not {path.parts[0] for path in paths} & {"pocketsoc", "infra", "moto", "tests"}


@pytest.mark.parametrize("name", IMAGES)
def test_an_images_context_has_only_its_own_code(rehearsal, name):
    context = rehearsal.asset(name)
    expected = {"Dockerfile", "requirements.txt", *(f"code/{file}" for file in files_of(IMAGES[name]))}

    assert {str(file.relative_to(context)) for file in files_under(context)} == expected


def test_a_second_synthesis_builds_nothing(assembly, capfd):
    templates = {file: file.read_bytes() for file in assembly.glob("*.template.json")}

    synthesise(assembly)

    assert "Bundling" not in capfd.readouterr().err
    assert {file: file.read_bytes() for file in templates} == templates


def test_a_function_without_one_of_its_settings_fails_and_names_it(rehearsal):
    with pytest.raises(FunctionFailed, match="POCKETSOC_SWEEPS_QUEUE"):
        rehearsal.start("sweeps", POCKETSOC_SWEEPS_QUEUE="").invoke({"Records": []})
    rehearsal.stop("sweeps")


def test_the_bridge_signs_in_sells_and_takes_both_webhooks(running):
    box = running("bridge", "account")
    person = Visitor(box)

    person.subscribe()
    assert person.call("GET", "/v1/account")["plan"] == "plus"

    person.http.post("/sandbox/delete-user", json={"userId": person.user_id}).raise_for_status()
    assert person.call("GET", "/v1/account/deletion")["state"] == "suspended"


def test_the_gateway_scans_asks_claude_and_stores(running):
    person = Visitor(running("gateway"))
    thread = person.new_thread()

    text = f"My sister Maria Lopez wrote from {ADDRESS}. She said 14155552671 twice."  # The number loads phonenumbers.
    card = person.say(thread, text)["card"]
    suggested = person.call("POST", "/v1/cards/suggest", {"token": card["token"]})
    answer = person.call("POST", "/v1/cards/confirm", {"token": card["token"], **suggested})
    file = person.call("POST", f"/v1/threads/{thread}/attachments", content=b"a sketch")

    assert {item["type"] for item in card["items"]} >= {"PERSON", "EMAIL"}
    assert (answer["message"]["preScreened"], "stand-in" in answer["reply"]["text"]) == (True, True)
    assert person.request("GET", f"/v1/threads/{thread}/attachments/{file['id']}").content == b"a sketch"


def test_the_gateway_reaches_claude_through_bedrock(running, rehearsal):
    rehearsal.start("gateway", POCKETSOC_CLAUDE_PROVIDER="bedrock")
    person = Visitor(box := running())

    assert person.call("POST", "/v1/scrub", {"texts": ["A quiet day."]})["preScreened"]
    assert box.claude.requests[-1].headers["authorization"].startswith("AWS4-HMAC-SHA256")


def test_the_streaming_server_streams_both_apis(rehearsal):
    person, server = Visitor(box := rehearsal.box), rehearsal.serve("stream")
    url = server.url
    thread = person.call("POST", "/v1/threads", {"keepWords": True})["id"]
    script = "Will you write to [EMAIL_1] today, or is there something to settle first?"
    box.claude.reply, expected = lambda _: script, script.replace("[EMAIL_1]", ADDRESS)
    said = f"I owe {ADDRESS} a letter."

    with (
        paused(box, after=8) as still_writing,
        streaming(person, f"/v1/threads/{thread}/messages", {"text": said}, "key", url) as response,
    ):
        assert (next(events_in(response))[0], still_writing()) == ("delta", True)
    with sdk_for(person, url).messages.stream(
        model=MODEL, max_tokens=99, messages=[{"role": "user", "content": said}]
    ) as stream:
        assert stream.get_final_text() == expected

    assert streamed(person, f"/v1/threads/{thread}/messages", {"text": said}, "key", url)[1] == "result"
    assert (person.messages(thread)[1]["text"], person.call("GET", f"/v1/threads/{thread}")["messageCount"]) == (
        expected,
        2,
    )
    assert ('"route":"POST /v1/messages"' in server.log, ADDRESS in server.log, "ERROR" in server.log) == (
        True,
        False,
        False,
    )
    rehearsal.stop("stream")
    box.claude.reset()


def test_the_account_exports_and_locks(running):
    person = author(running("account"), "A quiet day.", tier="A")

    assert person.request("GET", "/v1/account/export").content.startswith(b"PK")
    assert person.call("POST", "/v1/account/lock", {"passphrase": "seven unusual words in a row"})["recoveryCode"]


def test_erasure_reaches_stripe_and_clerk_and_ends_in_a_receipt(running, past):
    box = running("deletion", "bridge-control")

    box.run_job("deletion")

    receipt = past.leaver.http.post("/app/v1/receipts/fetch", json={"code": past.receipt_code}).json()["receipt"]
    assert receipt["identity"] == "forgotten"
    assert past.leaver.user_id not in box.stand_ins["clerk"].users
    assert "DELETE" in {request.method for request in box.stand_ins["stripe"].requests}


def test_the_sweep_removes_an_unclaimed_file(running, past):
    box = running("sweeps")

    def files():
        return [key for key in box.app.objects(box.app.bucket("files")) if key.startswith(past.authors[0].pseudo_id)]

    assert len(files()) == 1
    box.run_job("retention")
    assert files() == []


def test_summaries_are_written(running, past):
    running("summaries").run_job("summaries")

    assert len(past.authors[0].everything("/v1/summaries")) == 1


def test_turns_are_observed(running, past):
    running("observations").run_job("observations")

    assert [item for item in items_of(past.authors[0]) if item["sk"].startswith("observation#")]


def test_the_migration_ran_and_the_etl_scrubs_with_presidio(running, past):
    box = running("etl")

    assert box.run_job("etl")["setAside"] == 0

    with psycopg.connect(box.analytics_dsn) as connection:
        texts = connection.execute("SELECT scrubbed_text FROM anon_messages WHERE role = 'user'").fetchall()
    assert sum("<EMAIL>" in (text or "") for (text,) in texts) == K_PEOPLE
    assert past.applied[0].startswith("0001")


def test_the_corpus_admits_and_reads_out(running):
    box = running("corpus", "corpus-readout")

    box.run_job("corpus")

    conversations = read_out(box)
    assert len(conversations) == K_PEOPLE
    assert ADDRESS not in str(conversations)
    assert operator(box).call("review-rates")


def test_the_audit_rescans_with_its_own_detector(running):
    corpus = [{"written": [f"Write to {ADDRESS}."], "replies": [], "inSmallGroup": False}]

    result = operator(running("audit"), "audit").call("audit", corpus=corpus)

    assert ("corpus", "identifiers") in [
        (each["source"], each["check"]) for each in result["figures"] if each["failed"]
    ]


def test_releases_add_noise_write_parquet_and_ask_claude(running):
    box = running("releases")

    operator(box, "releases").call("synthesize", month=f"{box.now():%Y-%m}", count=1)

    assert [file[:4] for file in box.app.objects(box.app.bucket("releases")).values()] == [b"PAR1"]
    assert box.claude.bodies("InventedConversation")
