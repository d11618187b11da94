"""The clients' types are written out, so these tests keep them in step with the handlers' models."""

import re
import subprocess
import sys

import pytest

from functions.account.api import consent, deletion, fetch_receipt, lock, lock_reset, retention, sharing
from functions.bridge.api import sessions
from functions.pii_gateway import views
from functions.pii_gateway.api import messages, scrub, threads
from pocketsoc.library.client import shapes
from shared.core import limits
from shared.pii.spans import EntityType
from tests.pocketsoc.web.manual import ROOT

WEB = ROOT / "pocketsoc/web"
DECLARED = (WEB / "client/api.d.ts").read_text(encoding="utf-8")
MODELS = {
    "Session": sessions.Session,
    "Thread": threads.ThreadView,
    "Message": views.MessageView,
    "Answered": messages.Answered,
    "Saved": messages.Saved,
    "Hidden": views.Hidden,
    "Replaced": views.Replaced,
    "Sharing": sharing.SharedTypes,
    "LockState": lock.LockState,
    "Flagged": messages.Flagged,
    "Card": messages.ContextCard,
    "CardItem": messages.CardItem,
    "Suggestion": messages.SuggestedItem,
    "Memory": views.MemoryView,
    "Scrubbed": scrub.Scrubbed,
    "Consent": consent.ConsentView,
    "Retention": retention.RetentionView,
    "ChangedRetention": retention.ChangedRetention,
    "LockReset": lock_reset.LockResetState,
    "Deletion": deletion.DeletionView,
    "Receipt": fetch_receipt.SignedReceipt,
}


def declared_fields(name):
    pattern = rf"^export interface {name} (?:extends (\w+) )?{{\n(.*?)^}}"
    [(parent, body)] = re.findall(pattern, DECLARED, re.DOTALL | re.MULTILINE)
    return set(re.findall(r"^  (\w+):", body, re.MULTILINE)) | (declared_fields(parent) if parent else set())


@pytest.mark.parametrize("name", MODELS)
def test_both_clients_declare_the_fields_that_the_api_sends(name):
    sent = set(MODELS[name].model_json_schema(mode="serialization")["properties"])
    assert declared_fields(name) == sent
    assert set(getattr(shapes, name).__annotations__) == sent


def test_the_browser_knows_every_entity_type_and_the_limit_on_a_wording():
    assert set(re.findall(r'"([A-Z_]{3,})"', DECLARED)) == set(EntityType)
    assert set(re.findall(r"([A-Z_]{3,}):", (WEB / "context-card/words.js").read_text("utf-8"))) == set(EntityType)
    row = (WEB / "context-card/item-row.js").read_text("utf-8")
    assert f"WORDING_CHARACTERS = {limits.ABSTRACTION_CHARACTERS};" in row


def test_the_python_client_needs_only_the_standard_library():
    subprocess.run([sys.executable, "-S", "-c", "from pocketsoc import ApiError, Client"], cwd=ROOT, check=True)
