"""Remembered abstractions in format 2, and a thread's labels and the hidden details in format 1."""

import base64
import json
from pathlib import Path

import pytest

from shared.sealing.cipher import Cipher
from shared.store.abstractions import AbstractionShard
from shared.store.hidden_details import HiddenDetails
from shared.store.labels import ThreadLabels

FROZEN = json.loads((Path(__file__).parents[2] / "frozen/abstractions-v2.json").read_text())
CIPHER = Cipher(FROZEN["pseudoId"], {1: bytes.fromhex(FROZEN["dataKey"])})


@pytest.mark.parametrize("kind", [AbstractionShard, ThreadLabels, HiddenDetails])
def test_each_record_opens_whole(kind):
    item, then = FROZEN[kind.KIND]["item"], FROZEN[kind.KIND]["opened"]
    sealed = {name: base64.b64decode(value) for name, value in item["sealed"].items()}

    record = kind.from_item(item | {"sealed": sealed}, lambda: CIPHER)

    assert record.sort_key == item["sk"]
    assert record.model_dump(mode="json", exclude_none=True) == then
