"""What must hold from one release to the next: stored formats, settings and a light start."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from functions.bridge.handler import ROUTES
from functions.bridge.settings import CoreSettings, HttpSettings
from pocketsoc.sandbox.visitor import Visitor
from shared.aws.dynamo import to_wire
from shared.core.settings import BadSettings
from tests.functions.bridge.acting import command, deliver, events_about, with_token
from tests.support import refusal

ROOT = Path(__file__).parents[3]


def test_version_one_of_every_item_still_opens(box, clerk, stripe):
    for item in json.loads((ROOT / "tests/frozen/bridge-mapping-v1.json").read_text()):
        box.identity.client("dynamodb").put_item(TableName="mapping", Item=to_wire(item))
    stripe.objects["cus_frozen"] = {"id": "cus_frozen", "object": "customer"}
    person = Visitor(box, "user_frozen")
    assert (person.pseudo_id, person.tier) == ("5b0c7c1e-8a53-4d0e-9d47-3f1f6f0a2b19", "pro")
    assert refusal(with_token(box, clerk.sign(clerk.claims("user_gone")))) == (403, "account_deleted")
    deliver(box, stripe.webhook("invoice.paid", {"customer": "cus_frozen"}))
    assert events_about(person, "TierChanged") == [{"pseudoId": person.pseudo_id, "tier": "free", "version": 2}]
    assert box.run_job("bridge")["markersRemoved"] == 1
    assert command(person, "forget") == "forgotten"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("STRIPE_PRICES", "price_a"),
        ("STRIPE_PRICES", "price_a=free"),
        ("STRIPE_PRICES", "price_a=plus,price_a=pro"),
        ("SIGNING_KEYS", "alias/bridge"),
        ("CLERK_ISSUER", "http://clerk.example.com"),
        ("CLERK_AUTHORIZED_PARTIES", ","),
        ("RETURN_URLS", "/billing"),
    ],
)
def test_a_bad_setting_is_named(box, name, value):
    env = box.functions["bridge"].environment() | {f"POCKETSOC_{name}": value}
    with pytest.raises(BadSettings, match=f"^POCKETSOC_{name}: "):
        [settings.from_env(env) for settings in (CoreSettings, HttpSettings)]


def test_the_manual_lists_every_route_and_setting():
    manual = (ROOT / "docs/api.md").read_text() + (ROOT / "docs/settings.md").read_text()
    settings = [name.upper() for name in (*CoreSettings.model_fields, *HttpSettings.model_fields)]
    assert [name for name in (*settings, *(route.key for route in ROUTES)) if f"`{name}`" not in manual] == []


def test_starting_imports_neither_sdk():
    script = "import sys; from functions.bridge import control, handler; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"stripe", "clerk_backend_api", "svix", "httpx", "requests"} & set(loaded.stdout.split())
