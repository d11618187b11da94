import logging

import pytest

from shared.core.log import log
from shared.core.runtime import InvocationFailed, Runtime
from shared.core.settings import BadSettings
from tests.support import logged


def test_a_crash_tells_its_kind_and_place_but_not_its_message(box):
    def crash(event, _deadline):
        raise KeyError(event["text"])

    function = box.add_function("crashing", box.app, lambda _: crash, {})

    with pytest.raises(InvocationFailed, match=r"^KeyError$") as raised:
        function.invoke({"text": "Margit Solheim"})

    assert raised.value.__context__ is None
    assert "test_runtime.py" in logged(box, "invocation_failed")[0]["frames"][-1]
    assert "Margit" not in "".join(box.logs.lines)


def test_a_log_line_cannot_be_given_text():
    with pytest.raises(TypeError):
        log("said", text="Margit")


def test_no_log_level_shows_text(box, person, caplog):
    caplog.set_level(logging.DEBUG)
    thread = person.new_thread()

    person.say(thread, "Margit Solheim knows about the debt; she wrote from margit.s@example.com.", onPii="abstract")
    person.say(thread, "So I stop forgetting it, my SSN is 612-37-8054.")

    logs = "".join(box.logs.lines)
    assert logged(box, "request")
    assert not [word for word in ("Margit", "margit", "the debt", "8054", "forgetting", person.user_id) if word in logs]


def test_a_bad_setting_is_named_without_its_value(new_box):
    with pytest.raises(BadSettings, match="POCKETSOC_SOC_CONTEXT_TOKENS") as raised:
        new_box(SOC_CONTEXT_TOKENS="hunter2").functions["gateway"].start()

    assert "hunter2" not in str(raised.value)


def test_a_secret_stored_from_a_file_loses_its_line_break(box):
    secret_id = box.app.create_secret("from-a-file", "sk-test\n")

    assert Runtime({}, box.app.session(), box.now).secret(secret_id)() == "sk-test"
