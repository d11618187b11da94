"""Whatever goes wrong, the person ends up wholly gone or, where their cancel won, wholly intact."""

import bisect
import itertools
import json
import tracemalloc
from contextlib import suppress

import pytest

from functions.deletion import places
from pocketsoc.sandbox import moto_backend
from pocketsoc.sandbox.visitor import Visitor
from shared.aws import fan_out
from shared.aws.dynamo import Table
from shared.store.audit import AuditAction, audit
from shared.store.receipt_storage import Receipts
from shared.store.vault import Suspended
from tests.functions.bridge.acting import slot_of
from tests.functions.deletion.erasing import (
    DELETION,
    TOMBSTONE,
    ask,
    backup,
    content_of,
    fetch,
    held_for,
    names_held_for,
    once_before,
    plant,
    receipt_of,
    run_worker,
    state_of,
    without_analytics,
)
from tests.support import aws_error, logged, refusal, store_of, vault_of

PLANTED = {"audit": 1, "due": 1, "file": 1, "key": 2, "memory": 2, "other": 1}


class Killed(BaseException):
    """No handler sees it coming, as when Lambda stops a function."""


@pytest.fixture(autouse=True)
def _quickly(box, monkeypatch):
    without_analytics(box, monkeypatch)
    monkeypatch.setattr("time.sleep", lambda _: None)


@pytest.fixture(autouse=True)
def _others_are_unchanged(box):
    bystander = box.once(_bystander)
    before = held_for(bystander)
    yield
    assert held_for(bystander) == before
    assert slot_of(bystander)["clerkUserId"] == bystander.user_id


def _bystander(box):
    return plant(Visitor(box))


def due(person):
    code = ask(plant(person))
    person.box.advance(days=30)
    return code


def assert_wholly_gone(person, code, removed=PLANTED):
    assert names_held_for(person) == TOMBSTONE
    assert (slot_of(person)["state"], slot_of(person)["clerkUserId"]) == ("forgotten", None)
    assert receipt_of(person, code)["removed"] == removed


def killed_at(box, number, run):
    """Whether the run got as far as its call of this number, in either account."""
    calls = itertools.count()

    def kill(_):
        if next(calls) == number:
            raise Killed

    box.aws_watchers.append(kill)
    with suppress(Killed):
        run()
    box.aws_watchers.remove(kill)
    return next(calls) > number


@pytest.mark.slow
def test_the_worker_is_killed_at_every_call_in_turn(box, person):
    code, bucket = due(person), box.app.bucket("files")
    files, theirs = box.app.objects(bucket), held_for(bystander := box.once(_bystander))
    restores = [backup(box.app, "reflections"), backup(box.app, "keys"), backup(box.identity, "mapping")]
    for number in itertools.count():
        if not killed_at(box, number, lambda: run_worker(person)):
            break
        assert "document" not in Receipts(store_of(box).table).find(code)
        assert run_worker(person)
        assert_wholly_gone(person, code)
        assert held_for(bystander) == theirs
        for restore in restores:
            restore()
        for name in files.keys() - box.app.objects(bucket).keys():
            box.app.client("s3").put_object(Bucket=bucket, Key=name, Body=files[name])
    assert number > 20


@pytest.mark.slow
def test_the_daily_job_is_killed_at_every_call_in_turn(box, person):
    code = due(person)
    calls = next(n for n in itertools.count() if not killed_at(box, n, box.jobs["deletion"].run))
    box.delivery.settle()
    assert calls > 4
    assert_wholly_gone(person, code)


def test_throttling_and_unprocessed_items(box, person, monkeypatch):
    code = ask(plant(person, records=30))
    box.advance(days=30)
    answer, requests, half_done = moto_backend.answer, itertools.count(), []

    def overloaded(account, request):
        target = request.headers.get("X-Amz-Target", b"")
        if target.startswith(b"DynamoDB") and next(requests) % 2:
            throttled = {"__type": "com.amazonaws.dynamodb.v20120810#ProvisionedThroughputExceededException"}
            return moto_backend.response(request, 400, {}, json.dumps(throttled))
        if not target.endswith(b"BatchWriteItem"):
            return answer(account, request)
        ((table, deletes),) = json.loads(request.body)["RequestItems"].items()
        middle = (len(deletes) + 1) // 2
        request.body = json.dumps({"RequestItems": {table: deletes[:middle]}}).encode()
        answer(account, request)
        half_done.extend(left := deletes[middle:])
        return moto_backend.response(request, 200, {}, json.dumps({"UnprocessedItems": {table: left} if left else {}}))

    with monkeypatch.context() as patch:
        patch.setattr(moto_backend, "answer", overloaded)
        assert run_worker(person)
    assert half_done
    assert_wholly_gone(person, code, PLANTED | {"memory": 30})


def test_deletes_that_silently_do_nothing_get_no_receipt(box, person, monkeypatch):
    code = due(person)
    with monkeypatch.context() as patch:
        patch.setattr(Table, "delete_many", lambda *_: None)
        assert not run_worker(person)
    assert logged(box, "queued_work_failed")[0]["error"] == "SomethingRemains"
    assert fetch(person, code).status_code == 409
    assert run_worker(person)
    assert_wholly_gone(person, code)


def test_one_bad_account_goes_to_the_dead_letters_and_stops_no_other(box, person, other):
    bad_code, code = ask(plant(person)), due(other)

    def fail(call):
        if call.operation == "DeleteObject" and person.pseudo_id in call.parameters["Key"]:
            raise aws_error("AccessDenied")

    box.aws_watchers.append(fail)
    assert box.run_job("deletion").items() >= {("queued", 2), ("erased", 1)}
    assert_wholly_gone(other, code)
    (dead,) = box.app.client("sqs").receive_message(QueueUrl=box.app.queues["erasures-dead"])["Messages"]
    assert json.loads(dead["Body"])["owner"] == person.pseudo_id

    box.aws_watchers.clear()
    box.run_job("deletion")
    assert_wholly_gone(person, bad_code)


def test_the_report_owns_up_to_what_it_could_not_queue(box, person):
    code = due(person)

    def fail():
        raise aws_error()

    once_before(box, lambda call: call.operation == "SendMessage", fail)
    assert box.run_job("deletion") == {"erased": 0, "queued": 0, "failed": 1, "overdue": 0, "finished": True}
    box.run_job("deletion")
    assert_wholly_gone(person, code)


@pytest.mark.parametrize("calls_before_cancel", range(5))
def test_a_cancel_races_the_worker(box, person, calls_before_cancel):
    code = due(person)
    person.sign_in()
    before, calls, replies = content_of(person), itertools.count(), []
    once_before(
        box,
        lambda call: call.function == "deletion" and next(calls) == calls_before_cancel,
        lambda: replies.append(person.request("DELETE", DELETION)),
    )
    assert run_worker(person)
    if calls_before_cancel < 3:  # The third call marks the account as erasing.
        assert replies[0].status_code == 204
        assert (state_of(person), slot_of(person)["state"], content_of(person)) == ("active", "active", before)
        assert len(person.call("GET", "/v1/roots")["items"]) == 2
    else:
        assert refusal(replies[0]) == (409, "erasure_started")
        assert_wholly_gone(person, code)


def test_a_cancel_that_has_read_but_not_yet_written_loses(box, person):
    code = due(person)
    person.sign_in()
    once_before(box, lambda call: call.operation == "TransactWriteItems", lambda: run_worker(person))
    assert refusal(person.request("DELETE", DELETION)) == (409, "erasure_started")
    assert_wholly_gone(person, code)


@pytest.mark.slow
def test_a_late_write_is_refused_at_every_moment(box, person):
    stale, refused = vault_of(person), []
    code = due(person)

    def write_late(_=None):
        with pytest.raises(Suspended):
            stale.write(audit(AuditAction.EXPORTED, box.now()))
        refused.append(True)

    box.aws_watchers.append(write_late)
    assert run_worker(person)
    write_late()
    assert len(refused) > 20
    assert_wholly_gone(person, code)


def test_a_late_file_is_caught_by_the_second_reading(box, person):
    code = due(person)
    upload = {"Bucket": box.app.bucket("files"), "Key": f"{person.pseudo_id}/z-late", "Body": b"x"}
    once_before(box, lambda call: call.operation == "DeleteObject", lambda: box.app.client("s3").put_object(**upload))
    box.run_job("deletion")
    assert len(logged(box, "queued_work_failed")) == 1
    assert_wholly_gone(person, code, PLANTED | {"file": 2})


def test_two_workers_count_nothing_twice(box, person):
    code = due(person)
    once_before(box, lambda call: call.operation == "BatchWriteItem", lambda: run_worker(person))
    run_worker(person)
    assert_wholly_gone(person, code)


def test_a_worker_that_runs_out_of_time_hands_on(box, person, monkeypatch):
    code = due(person)
    monkeypatch.setattr(places, "BATCH", 2)
    monkeypatch.setattr(box.functions["deletion"], "timeout", places.SECONDS_FOR_A_BATCH)
    assert run_worker(person)
    assert "memory#lasting#00000" in held_for(person)["reflections"]
    box.delivery.settle()
    assert_wholly_gone(person, code)


def test_a_chain_of_handovers_ends_before_lambda_takes_it_for_a_loop(box, person, monkeypatch):
    assert fan_out.MOST_HANDOVERS + 2 < 16  # The job and the first worker are links too.
    code, sent_before = due(person), len(box.delivery.sent)
    with monkeypatch.context() as patch:
        patch.setattr(fan_out, "MOST_HANDOVERS", 1)
        patch.setattr(places, "BATCH", 1)
        patch.setattr(box.functions["deletion"], "timeout", places.SECONDS_FOR_A_BATCH)
        assert box.run_job("deletion")["erased"] == 0
    assert [sent["operation"] for sent in box.delivery.sent[sent_before:]].count("SendMessage") == 2
    assert box.run_job("deletion")["erased"] == 1
    assert_wholly_gone(person, code)


@pytest.mark.slow
def test_twenty_thousand_items_in_bounded_memory(box, person, monkeypatch):
    """moto is too slow at this size, so the bulk is served from here: 4 kB an item, 80 MB in all."""
    code, table = due(person), store_of(box).table
    bulk = [f"zz#{number:05}" for number in range(20_000)]
    left, answer = set(bulk), moto_backend.answer

    def with_bulk(account, request):
        target = request.headers.get("X-Amz-Target", b"")
        asked = json.loads(request.body) if target.startswith(b"DynamoDB") else {}
        deletes = asked.get("RequestItems", {}).get(table.name, [])
        names = {delete["DeleteRequest"]["Key"]["sk"]["S"] for delete in deletes}
        left.difference_update(names)
        if names and min(names) >= "zz":
            return moto_backend.response(request, 200, {}, "{}")
        if asked.get("TableName") != table.name or asked.get("KeyConditionExpression") != "pk = :pk":
            return answer(account, request)
        after = asked.get("ExclusiveStartKey", {"sk": {"S": ""}})["sk"]["S"]
        items = [] if after else json.loads(answer(account, request).content)["Items"]
        later = (bulk[n] for n in range(bisect.bisect(bulk, after), len(bulk)) if bulk[n] in left)
        page = list(itertools.islice(later, asked["Limit"]))
        items += [{"sk": {"S": name}, "text": {"S": "x" * 4_000}} for name in page]
        more = {"LastEvaluatedKey": {"sk": {"S": page[-1]}}} if page else {}
        return moto_backend.response(request, 200, {}, json.dumps({"Items": items, **more}))

    peaks = []

    def measure_the_first_fifth(call):
        """Tracing is slow. An erasure that kept what it read would hold at least 16 MB by the end of this stretch."""
        if call.operation == "BatchWriteItem" and not peaks:
            tracemalloc.start()
            if len(left) <= 16_000:
                peaks.append(tracemalloc.get_traced_memory()[1])
                tracemalloc.stop()

    box.aws_watchers.append(measure_the_first_fifth)
    with monkeypatch.context() as patch:
        patch.setattr(moto_backend, "answer", with_bulk)
        assert run_worker(person)
    assert not left
    assert peaks[0] < 10_000_000
    assert_wholly_gone(person, code, PLANTED | {"zz": 20_000})
