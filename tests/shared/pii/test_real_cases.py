"""Kinds of real writing that a detector gets wrong, with the shipped model. The cases are model-written."""

import json
from pathlib import Path

import pytest

from shared.pii.detector import Detector
from shared.pii.spans import replace_spans

NEEDS_THE_CLASSIFIER = {
    "everyday brand or title is flagged",
    "employer named in plain words is missed",
    "common drug is missed",
    "feelings are taken for conditions",
    "generic place is flagged",
    "illness in good news is missed",
    "ordinary words beside a finding are flagged",
    "pregnancy is missed",
    "procedure is missed",
    "named faith or scripture is missed",
    "ordinary word is taken for faith or politics",
}
CASES = [
    pytest.param(
        case, id=case["kind"], marks=[pytest.mark.xfail(strict=False)] * (case["kind"] in NEEDS_THE_CLASSIFIER)
    )
    for case in map(json.loads, Path(__file__).with_name("real-cases.jsonl").read_text(encoding="utf-8").splitlines())
]


@pytest.mark.parametrize("case", CASES)
def test_real_case(case):
    hidden = replace_spans(case["text"], Detector().scan(case["text"]), lambda _: "#")
    assert [value for value in case["must_hide"] if value in hidden] == []
    assert [value for value in case["must_keep"] if value not in hidden] == []
