"""Kinds of real writing that a detector gets wrong, with the shipped model. The cases are model-written."""

import json
from pathlib import Path

import pytest

from shared.pii.detector import Detector
from shared.pii.spans import replace_spans

CASES = list(map(json.loads, Path(__file__).with_name("real-cases.jsonl").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_real_case(case):
    hidden = replace_spans(case["text"], Detector().scan(case["text"]), lambda _: "#")
    assert [value for value in case["must_hide"] if value in hidden] == []
    assert [value for value in case["must_keep"] if value not in hidden] == []
