import json
import re
from pathlib import Path

import pytest

from tests.pocketsoc.library.protection.support import text, tool_use
from tests.pocketsoc.web.javascript import run

pytestmark = pytest.mark.slow


def test_the_vercel_ai_sdk_on_all_three_apis_whole_and_streamed(proxy, upstream):
    def script(body):
        person, sent = {"who": "[PERSON_1]", "age": "[AGE_1]"}, json.dumps(body)
        if "As JSON" in sent:
            return [text(json.dumps(person))]
        thinking = {"type": "thinking", "thinking": "About [PERSON_1]", "signature": "c2ln"}
        return [text("Wrote to [EMAIL_1]")] if "[EMAIL_1]" in sent else [thinking, tool_use(person)]

    upstream.script = script

    results = json.loads(run("node", "vercel.mjs", proxy, cwd=Path(__file__).parent))

    ines = {"who": "Ines", "age": 34}
    assert results == [{"calls": [ines], "text": "Wrote to ines@example.com", "output": ines}] * 6
    assert not re.search(r"ines|\b34\b", json.dumps(upstream.received), re.IGNORECASE)
