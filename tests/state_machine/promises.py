"""The checks that follow every step."""

import re
from collections import defaultdict

from functions.corpus.bucket import CorpusBucket
from pocketsoc.sandbox.xray import analytics_rows
from shared.analytics.months import first_month_with_text, month_of
from tests.state_machine.model import DETAIL
from tests.support import items_of, refusal, store_of

NUMBERED_TOKEN = re.compile(r"\[EMAIL_\d")


def found(phrases, where):
    text = str(where)
    return [phrase for phrase in phrases if phrase in text]


def _bucket(box):
    return CorpusBucket(box.runtime_for(box.functions["corpus-readout"]))


def analytics_and_corpus_hold_only_what_was_given(box, people):
    tables, keys = analytics_rows(box.analytics_dsn), store_of(box).keys.table
    for person in people:
        owner = person.visitor.pseudo_id
        corpus = [box.once(_bucket).get(key) for key in keys.query(owner, "corpus#")]
        forbidden = [*person.withheld_below("C"), owner, DETAIL, *(thread.id for thread in person.threads())]
        assert found(forbidden, tables) == found(forbidden, corpus) == []
        assert not NUMBERED_TOKEN.search(str([tables, corpus]))
        own_words = [row["scrubbed_text"] for row in tables["anon_messages"] if row["role"] == "user"]
        oldest = first_month_with_text(box.now())
        owed = [entry.phrase for entry in person.entries if entry.in_analytics and month_of(entry.written) >= oldest]
        assert found(owed, own_words) == owed
    months = defaultdict(set)
    for row in (row for rows in tables.values() for row in rows if "month" in row):
        for column in (column for column in row if column.endswith(("_id", "_tag"))):
            months[row[column]].add(row["month"])
    assert all(len(each) == 1 for each in months.values())
    with_text = {row["anon_thread_id"] for row in tables["anon_messages"] if row["scrubbed_text"]}
    assert {row["anon_thread_id"] for row in tables["text_links"]} == with_text


def claude_read_only_what_it_may(box, people):
    assert found([DETAIL], [box.claude.bodies(shape) for shape in (None, "DaySummary", "ThreadRecord")]) == []
    for person in people:
        assert found(person.withheld_below("B"), box.claude.bodies("TurnTags")) == []
        assert found(person.withheld_below("C"), box.claude.bodies("CorpusReading")) == []
    for request in box.claude.requests:
        assert sum(bool(found([e.phrase for e in person.entries], request.body)) for person in people) <= 1
    box.claude.requests.clear()


def nothing_telling_is_in_clear(box, person):
    items = [item | {"sealed": None} for item in items_of(person.visitor)]
    telling = [*(entry.phrase for entry in person.entries), DETAIL, "'crisis'", "EMAIL", "emotionalRegister"]
    assert found(telling, items) == found(telling[:-3], box.logs.lines) == []
    if person.erased:
        assert [item["sk"] for item in items] == ["account", "audit#erased"]
        assert list(store_of(box).keys.table.query(person.visitor.pseudo_id)) == []


def nothing_is_lost_and_nothing_comes_back(person):
    if not person.active:
        assert person.erased or refusal(person.visitor.request("GET", "/v1/roots")) == (403, "account_suspended")
        return
    if person.locked:
        assert refusal(person.visitor.request("POST", "/v1/roots", {"text": "Hello."})) == (423, "account_locked")
    if not person.can_read:
        return
    read = [root["text"] for root in person.call("GET", "/v1/roots")["items"]]
    for thread in person.call("GET", "/v1/threads")["items"]:
        messages = person.call("GET", f"/v1/threads/{thread['id']}/messages")["items"]
        read += [message["text"] for message in messages if message["role"] == "user"]
    assert sorted(read) == sorted(entry.shown for entry in person.kept())
