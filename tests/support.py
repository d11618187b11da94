"""What tests in more than one folder need."""

import json
from concurrent.futures import ThreadPoolExecutor

from botocore.exceptions import ClientError

from shared.core.runtime import Runtime
from shared.store.sanitized import SANITIZER_ONLY, Sanitized
from shared.store.store import Store


def _store(box):
    env = {f"POCKETSOC_{name}": value for name, value in box.store_env.items()}
    return Store(Runtime(env | box.settings, box.app.session(), box.now))


def store_of(box):
    """The app's store, for planting and inspecting records. No watcher sees its calls."""
    return box.once(_store)


def vault_of(person):
    return store_of(person.box).find_or_create(person.pseudo_id)


def items_of(person):
    return list(store_of(person.box).table.query(person.pseudo_id))


def as_if_sanitized(text):
    return Sanitized(text, SANITIZER_ONLY)


def refusal(response):
    assert response.headers["content-type"] == "application/problem+json"
    return response.status_code, response.json()["code"]


def aws_error(code="InternalServerError", operation="Any"):
    return ClientError({"Error": {"Code": code, "Message": code}}, operation)


def logged(box, event):
    lines = [json.loads(line)["message"] for line in box.logs.lines if line.startswith("{")]
    return [line for line in lines if line["event"] == event]


def at_once(count, action):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(action, range(count)))
