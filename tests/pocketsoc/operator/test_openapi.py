import json
from pathlib import Path

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from pocketsoc.operator.openapi import APIS, document
from pocketsoc.sandbox.visitor import Visitor

CHECKS = [not_a_server_error, content_type_conformance, response_schema_conformance]
EXAMPLES = 4


@pytest.mark.parametrize("api", APIS)
def test_the_committed_document_is_current(api):
    committed = Path(__file__).parents[3] / f"docs/openapi/{api}.json"

    assert json.loads(committed.read_text()) == document(api), f"run: pocketsoc openapi {api} > docs/openapi/{api}.json"


@pytest.mark.parametrize("api", APIS)
@pytest.mark.slow
def test_no_input_gives_a_500_and_every_answer_is_as_documented(box, api):
    schema = schemathesis.openapi.from_dict(document(api))
    schema.validate()
    statuses = set()
    for operation in (result.ok() for result in schema.get_all_operations()):
        statuses |= try_operation(box, api, operation)

    assert {200, 422} <= statuses


def try_operation(box, api, operation):
    person = Visitor(box)
    token = person.token if api == "app" else person.clerk_token
    real_ids = {"threadId": person.new_thread()} if "{threadId}" in operation.path else {}
    if "{memoryId}" in operation.path and "summaries" not in operation.path:
        real_ids = {"memoryId": person.call("POST", operation.path.rpartition("/")[0], {"text": "A thought."})["id"]}
    modes = list(GenerationMode) if operation.body or operation.query else [GenerationMode.POSITIVE]
    statuses = set()

    @settings(max_examples=EXAMPLES * len(modes) if operation.body else 2, phases=[Phase.generate], database=None)
    @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]))
    def answers_soundly(case):
        case.path_parameters.update(real_ids)
        headers = {"Authorization": f"Bearer {token}"}
        statuses.add(case.call_and_validate(f"{box.url}/{api}", headers=headers, checks=CHECKS).status_code)

    answers_soundly()
    return statuses
