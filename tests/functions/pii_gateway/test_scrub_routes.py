import json
import tracemalloc

from tests.support import items_of, logged, refusal


def scrub(person, *texts, **options):
    return person.call("POST", "/v1/scrub", {"texts": texts, **options})


def rehydrate(person, text, sealed_map):
    return person.request("POST", "/v1/rehydrate", {"text": text, "map": sealed_map})


def test_tokens_hold_across_turns_and_come_back_exactly(box, person):
    first = scrub(person, "Leopold Varga ignored me again.")
    said = "Sunniva Dahl says Leopold Varga is only shy, and typed [PERSON_1]."

    second = scrub(person, said, map=first["map"])

    assert first["texts"] == ["[PERSON_1] ignored me again."]
    assert second["texts"][0].startswith("[PERSON_2] says [PERSON_1] is only shy")
    assert rehydrate(person, second["texts"][0], second["map"]).json() == {"text": said}
    assert (
        rehydrate(person, "[PERSON_1] and [PERSON_7]", second["map"]).json()["text"] == "Leopold Varga and [PERSON_7]"
    )
    assert [item["sk"] for item in items_of(person)] == ["account"]
    assert logged(box, "scrubbed")[0]["PERSON"] == 1
    assert "Leopold" not in json.dumps([box.logs.lines, box.claude.received()])


def test_known_entities_buckets_and_never_send_values(box, person):
    known = [{"value": "the big project", "type": "ORGANIZATION"}]

    done = scrub(person, "So the big project lost $4,800,000 and wants 612-37-8054.", known=known, bucket=["AMOUNT"])

    assert done["texts"] == ["So [ORGANIZATION_1] lost about $5M and wants [REDACTED]."]
    assert "612" not in rehydrate(person, done["texts"][0], done["map"]).text
    assert "big project" not in json.dumps(box.claude.received())


def test_a_json_reply_stays_valid_and_stand_in_names_come_back(person):
    name = 'Ines "Nessa" Duarte'
    done = scrub(person, name, known=[{"value": name}], standIns="names")
    reply = json.dumps({"who": done["texts"][0]})

    restored = person.call("POST", "/v1/rehydrate", {"text": reply, "map": done["map"], "inJson": True})

    assert done["texts"][0].replace(" ", "").isalpha()
    assert json.loads(restored["text"]) == {"who": name}


def test_a_map_is_its_owners_and_expires(box, person, other):
    done = scrub(person, "Leopold Varga ignored me again.")

    assert refusal(rehydrate(other, "[PERSON_1]", done["map"])) == (404, "map_not_found")
    box.advance(seconds=done["expiresIn"])
    assert refusal(rehydrate(person, "[PERSON_1]", done["map"])) == (410, "map_expired")


def test_a_name_in_the_map_does_not_hide_the_everyday_word(person):
    first = scrub(person, "I had lunch with Will.")

    assert first["texts"] == ["I had lunch with [PERSON_1]."]
    assert scrub(person, "I will rest.", map=first["map"])["texts"] == ["I will rest."]


def test_the_words_of_a_description_are_not_names(box, person):
    box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": "the only vet here", "type": "PERSON"}]}

    done = scrub(person, "She is the only vet here.", "The walk here is the only one I like.")

    assert done["texts"] == ["She is [PERSON_1].", "The walk here is the only one I like."]


def test_rehydration_stops_at_its_limit_before_it_fills_the_memory(person):
    sealed_map = scrub(person, "https://example.com/" + "a" * 5_000)["map"]
    tracemalloc.start()

    response = rehydrate(person, "[URL_1]" * 10_000, sealed_map)

    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert refusal(response) == (413, "result_too_large")
    assert peak < 10_000_000
