import pytest

from functions.pii_gateway.assistants import Assistant, load_assistants
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.settings import BadSettings
from shared.store.conversations import Thread
from tests.functions.pii_gateway.stream.support import streamed
from tests.functions.pii_gateway.support import CLEAN
from tests.support import refusal, vault_of

COACH = "\n".join(f"Rule {number}: be practical, and suggest a café." for number in range(1_000))
TOML = """
region = "us-east-1"
[assistants.coach]
prompt_file = "coach.md"
model = "claude-sonnet-5"
max_tokens = 600
input_usd_per_million = 2
output_usd_per_million = 10
"""


def saved(folder, toml=TOML, prompt=COACH, encoding="utf-8"):
    (folder / "coach.md").write_bytes(prompt.encode(encoding))
    (file := folder / "deploy.toml").write_text(toml)
    return file


@pytest.fixture(scope="module")
def _running_box(tmp_path_factory):
    file = saved(tmp_path_factory.mktemp("assistants"))
    with Sandbox({"POCKETSOC_ASSISTANTS_FILE": str(file), "POCKETSOC_SOC_SYSTEM_PROMPT": "Be brief."}) as box:
        yield box


def test_a_thread_is_answered_by_its_assistant_with_the_prompt_first_and_cached(box, person):
    thread = person.call("POST", "/v1/threads", {"assistant": "coach"})
    person.call("POST", "/v1/contexts", {"text": "Walking helps."})

    person.say(thread["id"], CLEAN)
    streamed(person, f"/v1/threads/{thread['id']}/messages", {"text": CLEAN})

    assert thread["assistant"] == "coach"
    for sent in box.claude.bodies():
        stable, varying = sent["system"]
        assert (sent["model"], sent["max_tokens"]) == ("claude-sonnet-5", 600)
        assert (stable["text"].startswith(COACH), stable["cache_control"]) == (True, {"type": "ephemeral"})
        assert "Walking helps." in varying["text"]
    first, second = (each for each in box.claude.usage if each["shape"] is None)
    assert second["cache_read_input_tokens"] == first["cache_creation_input_tokens"] > 10_000
    expected = sum(
        each["cache_creation_input_tokens"] * 2.5 + each["cache_read_input_tokens"] * 0.2 + each["output_tokens"] * 10
        for each in (first, second)
    )
    assert vault_of(person).require(Thread, thread["id"]).usage.cost_micro_usd == pytest.approx(expected, abs=1)


def test_soc_keeps_its_setting_and_answers_for_an_assistant_that_is_gone(box, person, thread):
    vault = vault_of(person)
    vault.write(vault.require(Thread, gone := person.new_thread()).but(assistant="retired"))

    for each in (thread, gone):
        person.say(each, CLEAN)

    assert person.call("GET", f"/v1/threads/{thread}")["assistant"] == "soc"
    asked = [(sent["model"], sent["system"][0]["text"][:9]) for sent in box.claude.bodies()]
    assert asked == [("claude-sonnet-4-6", "Be brief.")] * 2


def test_a_conversation_that_no_longer_fits_is_not_written_to_the_cache(box, person, thread):
    box.claude.reply = lambda _: "Go on. " * 1_200

    for _ in range(7):
        person.say(thread, CLEAN)

    first, *_, last = box.claude.bodies()
    assert ("cache_control" in first, "cache_control" in last) == (True, False)


def test_an_unknown_assistant_is_refused_with_the_known_ones(person):
    response = person.request("POST", "/v1/threads", {"assistant": "maria"})

    assert (*refusal(response), response.json()["detail"]) == (422, "unknown_assistant", "Choose from: coach, soc.")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_prompt_saved_on_windows_reads_the_same(tmp_path, encoding):
    file = saved(tmp_path, prompt=COACH.replace("\n", "\r\n") + "\r\n", encoding=encoding)

    assert load_assistants(file) == {"coach": Assistant(COACH, "claude-sonnet-5", 600, 2, 10)}


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ({"encoding": "cp1252"}, "save coach.md as UTF-8"),
        ({"prompt": " \n"}, "from 1 to 400,000 bytes"),
        ({"toml": TOML.replace("coach.md", "absent.md")}, "absent.md"),
        ({"toml": TOML.replace("max_tokens", "tokens")}, "coach.tokens"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, fault, complaint):
    with pytest.raises(BadSettings, match=f"POCKETSOC_ASSISTANTS_FILE: .*{complaint}"):
        load_assistants(saved(tmp_path, **fault))
