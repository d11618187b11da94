import json

from pocketsoc.sandbox.stand_ins.claude import api_error
from tests.functions.etl.looking import markers_of, rows_of, write
from tests.support import aws_error, items_of

TAGS = {"engagement": "deepening", "emotional_register": "reflective", "feature_wish": True}


def observations_of(person):
    return [item for item in items_of(person) if item["sk"].startswith("observation#")]


def test_only_consenting_turns_are_tagged_off_the_request_path_and_then_exported(box, person, other):
    box.claude.answers["TurnTags"] = lambda _: TAGS
    thread, _ = write(person, "Written before agreeing.")
    write(person, "I wish I could search my notes.", "B", thread)
    write(other)
    assert box.claude.bodies("TurnTags") == []

    assert box.run_job("observations") == {"observed": 1, "skipped": 0, "waiting": 0}

    [request] = box.claude.bodies("TurnTags")
    assert request["model"] == "claude-haiku-4-5"
    assert json.loads(request["messages"][0]["content"]) == {"earlier": [], "turn": "I wish I could search my notes."}
    assert observations_of(person)[0]["sealed"].keys() == {"engagement", "emotionalRegister", "featureWish"}
    box.run_job("etl")
    [row] = rows_of(person, "observations")
    assert (row["engagement"], row["register"], row["feature_wish"]) == ("deepening", "reflective", True)
    assert row["anon_message_id"] in {message["anon_message_id"] for message in rows_of(person)}
    assert observations_of(person) == markers_of(person, "observation") == []


def test_a_turn_waits_while_claude_is_down_and_an_answer_outside_the_enums_is_dropped(box, person):
    write(person, tier="B")
    box.claude.fault = lambda _: api_error(529, "overloaded_error")
    assert box.run_job("observations")["waiting"] == 1

    box.claude.fault = None
    box.claude.answers["TurnTags"] = lambda _: TAGS | {"engagement": "They spoke of their sister."}
    assert box.run_job("observations")["skipped"] == 1
    assert observations_of(person) == markers_of(person, "observation") == []


def test_one_failing_turn_holds_up_no_other(box, person):
    thread, exchange = write(person, tier="B")
    write(person, thread=thread)

    def fail(call):
        if call.operation == "GetItem" and exchange["message"]["id"] in str(call.parameters):
            raise aws_error()

    box.aws_watchers.append(fail)
    assert box.run_job("observations") == {"observed": 1, "skipped": 0, "waiting": 1}
    box.aws_watchers.clear()
    assert box.run_job("observations")["observed"] == 1


def test_revoking_removes_an_unexported_observation_and_stops_the_next(box, person):
    write(person, tier="B")
    box.run_job("observations")
    write(person)
    person.consent("A")
    person.consent("B")

    assert box.run_job("observations")["observed"] == 0

    assert len(box.claude.bodies("TurnTags")) == 1
    assert observations_of(person) == []


def test_a_suspended_persons_turn_waits_and_a_locked_one_is_skipped(box, person, other):
    write(person, tier="B")
    write(other, tier="B")
    person.call("POST", "/v1/account/deletion", {})
    other.call("POST", "/v1/account/lock", {"passphrase": "velvet otter quarry lantern"})
    assert box.run_job("observations") == {"observed": 0, "skipped": 1, "waiting": 1}

    person.call("DELETE", "/v1/account/deletion")
    assert box.run_job("observations")["observed"] == 1


def test_without_a_model_none_are_made(box, person, monkeypatch):
    write(person, tier="B")
    function = box.functions["observations"]
    with monkeypatch.context() as patch:
        patch.setattr(function, "env", box.store_env)
        function.restart()
        assert box.run_job("observations") == {"observed": 0, "skipped": 1, "waiting": 0}
    function.restart()
    assert box.claude.bodies("TurnTags") == []
