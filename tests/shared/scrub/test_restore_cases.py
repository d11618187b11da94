"""Replies as models really write them, scrubbed by the real detector. The cases are model-written."""

import json
from pathlib import Path

import pytest

import pocketsoc
from tests.shared.scrub.test_scrub import streamed

CASES = [json.loads(line) for line in Path(__file__).with_name("restore-cases.jsonl").read_bytes().splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_a_reply_is_restored_whole_and_streamed(case):
    scrubbed = pocketsoc.scrub(case["original"])
    reply, in_json = case["model_reply"] or scrubbed.texts[0], case.get("in_json", False)
    assert pocketsoc.rehydrate(reply, scrubbed.map, in_json=in_json) == case["expected"]
    assert streamed(reply, scrubbed.map, in_json=in_json) == case["expected"]
