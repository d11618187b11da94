import io
import json
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import jwt
import pytest

from pocketsoc.cli import main
from pocketsoc.sandbox import front_door
from pocketsoc.sandbox.loopback import LoopbackServer, json_response
from pocketsoc.sandbox.stand_ins.claude import api_error
from pocketsoc.sandbox.stand_ins.clerk import new_key
from shared.http.response import Response
from tests.support import aws_error, items_of

PAGE = "https://app.example.com"


@pytest.fixture
def doctor(box, capsys, monkeypatch):
    monkeypatch.setattr(box.door, "guests", [PAGE])

    def run(*flags, token=None, stdin=None):
        """Returns the exit status and all that was printed. A flag given here overrides the right one."""
        monkeypatch.setenv("POCKETSOC_CLERK_TOKEN", token or "")
        if stdin is not None:
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
            flags += ("--token-stdin",)
        urls = ["--bridge-url", box.bridge_api.url, "--app-url", box.app_api.url]
        status = main(["doctor", *urls, "--clerk-issuer", box.stand_ins["clerk"].url, *flags])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def misconfigure(box):
    def restart():
        for function in box.functions.values():
            function.restart()

    def change(**settings):
        box.settings.update({f"POCKETSOC_{name}": value for name, value in settings.items()})
        restart()

    yield change
    box.settings.clear()
    restart()


@pytest.fixture
def tamper(box, monkeypatch):
    """Puts `change(response)` in the place of what one path answers."""

    def install(mount, path, change):
        real = box.door.mounts[mount]

        def respond(request):
            return change(real(request)) if request.path == path else real(request)

        monkeypatch.setitem(box.door.mounts, mount, respond)

    return install


def only_fault(result):
    status, said = result
    assert (status, said.count("FAULT"), said.count("Fix: ")) == (1, 1, 1), said
    return " ".join(said[said.index("FAULT") :].splitlines()[:3])


def clerk_token(box, **claims):
    clerk = box.stand_ins["clerk"]
    return clerk.sign(clerk.claims(clerk.sign_up()) | claims)


def test_a_sound_deployment_passes_every_check_and_nothing_is_stored_or_shown(doctor, person):
    person.new_thread()
    before = [item["sk"] for item in items_of(person)]

    status, said = doctor("--origin", f"{PAGE.upper()}:443/", token=person.clerk_token)

    assert (status, said.count("ok  "), "skipped" in said, "note" in said) == (0, 15, False, False), said
    assert [item["sk"] for item in items_of(person)] == before
    assert not [secret for secret in (person.clerk_token, person.pseudo_id, person.user_id, "eyJ") if secret in said]


def test_without_a_token_nothing_is_written_and_what_was_left_out_is_named(doctor, box):
    calls = []
    box.aws_watchers.append(calls.append)

    status, said = doctor()

    assert (status, "(no Clerk token)" in said, "(no --origin)" in said) == (0, True, True)
    assert {call.operation for call in calls} <= {"GetPublicKey", "GetSecretValue"}


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_the_token_comes_from_standard_input_however_it_was_saved(doctor, person, encoding):
    status, said = doctor(stdin=f'"{person.clerk_token}"\r\n'.encode(encoding))

    assert (status, "ok       The gateway hides" in said) == (0, True)


@pytest.mark.parametrize("given", [b"", b"sk_live_secret", b"a.b.c"])
def test_what_is_no_token_is_neither_sent_nor_shown(doctor, box, given):
    status, said = doctor(stdin=given)

    assert (status, "no session token" in said, "sk_live" in said, box.logs.lines) == (2, True, False, [])


@pytest.mark.parametrize(
    "url", ["", "example.com", "ftp://a", "https://", "https://a:b", "https://u:pw@a", "https://a..b"]
)
def test_a_bad_url_is_refused_by_its_flag(doctor, url):
    status, said = doctor("--app-url", url)

    assert (status, "--app-url must be" in said, "pw@" in said) == (2, True, False)


def test_swapped_urls_are_named_and_get_no_token(doctor, box, person, monkeypatch):
    seen = []
    for mount, real in list(box.door.mounts.items()):
        monkeypatch.setitem(box.door.mounts, mount, lambda request, real=real: seen.append(request) or real(request))

    status, said = doctor("--bridge-url", box.app_api.url, "--app-url", box.bridge_api.url, token=person.clerk_token)

    assert (status, "Check --bridge-url" in said, "Check --app-url" in said) == (1, True, True)
    assert [request.headers.get("authorization") for request in seen] == [None, None]


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (Response(200, b"<html>", "text/html"), "did not answer with a JSON object"),
        (json_response({"keys": [{"kty": "RSA", "kid": "1", "n": "AQAB", "e": "AQAB"}, 7]}), "no RS256 key"),
        (Response(302, headers={"location": "/"}), "answered 302"),
        (json_response({"message": "Too Many Requests"}, 429), "throttle"),
        (json_response({"message": "Internal Server Error"}, 500), "the function's log"),
        (Response(404, b'{"code": "\\u001b[2J", "detail": ""}', "application/problem+json"), r"'\x1b[2J'"),
    ],
)
def test_an_address_that_is_something_else(doctor, answer, expected):
    with closing(LoopbackServer(lambda _: answer)) as server:
        assert expected in only_fault(doctor("--clerk-issuer", server.url))


def test_an_address_that_gives_no_http_answer(doctor, box):
    with closing(LoopbackServer(lambda _: Response(204))) as server:
        assert "No answer came (SSL" in only_fault(doctor("--app-url", server.url.replace("http:", "https:")))


def test_a_bridge_that_signs_under_another_name(doctor, box):
    by_another_name = box.bridge_api.url.replace("127.0.0.1", "localhost")

    assert f"signs as '{box.bridge_api.url}'" in only_fault(doctor("--bridge-url", by_another_name))


def test_a_bridge_that_cannot_reach_clerk(doctor, box, misconfigure, person):
    misconfigure(CLERK_ISSUER=f"{box.url}/nowhere")

    assert "Set `clerk.issuer`" in only_fault(doctor(token=person.clerk_token))


@pytest.mark.parametrize(("trusted", "cause"), [("/nowhere", "cannot fetch"), (None, "trusts another issuer")])
def test_an_app_that_trusts_the_wrong_issuer(doctor, box, misconfigure, person, monkeypatch, trusted, cause):
    url = box.url + trusted if trusted else box.stand_ins["clerk"].url
    for name in ("gateway", "account"):
        monkeypatch.setitem(box.functions[name].env, "BRIDGE_URL", url)
    misconfigure()

    fault = only_fault(doctor(token=person.clerk_token))

    assert cause in fault
    assert f"Set `identity.bridge_url` to {box.bridge_api.url}" in fault


@pytest.mark.parametrize("sender", ["clerk", "stripe"])
@pytest.mark.parametrize("value", [None, "sk_test_in_the_wrong_place"])
def test_a_webhook_secret_that_is_empty_or_wrong(doctor, box, misconfigure, sender, value):
    secrets = box.identity.client("secretsmanager")
    made = secrets.create_secret(Name=f"{sender}-{value}", **({"SecretString": value} if value else {}))
    misconfigure(**{f"{sender.upper()}_WEBHOOK_SECRET": made["ARN"]})

    assert f"pocketsoc-{sender}-webhook-secrets" in only_fault(doctor())


@pytest.mark.parametrize(
    ("mount", "path"), [("/bridge", "/webhooks/clerk"), ("/bridge", "/webhooks/stripe"), ("/app", "/v1/account")]
)
def test_a_route_that_lets_anyone_in(doctor, tamper, mount, path):
    tamper(mount, path, lambda _: json_response({}))

    assert f"{path} accepted a request that it must refuse" in only_fault(doctor())


@pytest.mark.parametrize(("function", "fix"), [("bridge", "identity.signing_keys"), ("account", "app.receipt_keys")])
def test_a_key_that_kms_will_not_give(doctor, box, misconfigure, function, fix):
    def disabled(call):
        if (call.function, call.operation) == (function, "GetPublicKey"):
            raise aws_error("DisabledException")

    misconfigure()
    box.aws_watchers.append(disabled)

    status, said = doctor()
    assert (status, fix in said) == (1, True)


def test_an_origin_that_is_not_allowed(doctor):
    status, said = doctor("--origin", PAGE, "--origin", "https://other.example.com")

    assert (status, said.count("FAULT"), said.count("Add that origin to `origins`")) == (1, 2, 2)


def test_cors_that_lacks_a_header(doctor, monkeypatch):
    monkeypatch.setitem(front_door.CORS, "access-control-allow-headers", "Authorization,Content-Type,Idempotency-Key")

    assert "not allowed: unlock-token" in only_fault(doctor("--origin", PAGE))


@pytest.mark.parametrize(("allowed", "expected"), [("*", "any origin"), (None, "may not call it")])
def test_a_preflight_that_succeeds_with_the_wrong_origin(doctor, box, allowed, expected):
    """API Gateway answers a stranger's with 204 and no headers."""
    preflight = Response(204, headers={"access-control-allow-origin": allowed} if allowed else {})

    with closing(LoopbackServer(lambda r: preflight if r.method == "OPTIONS" else box.app_api.respond(r))) as proxy:
        assert expected in only_fault(doctor("--app-url", proxy.url, "--origin", PAGE))


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({"exp": 1}, "has expired"),
        ({"iss": "https://other.example.com"}, "whose issuer is 'https://other.example.com'"),
        ({"azp": PAGE}, f"'{PAGE}', is not allowed"),
        ({"sts": "pending"}, "Finish signing in"),
        ({"act": {"sub": "staff"}}, "your own sign-in"),
    ],
)
def test_a_clerk_token_that_the_bridge_refuses(doctor, box, claims, expected):
    assert expected in only_fault(doctor(token=clerk_token(box, **claims)))


def test_a_token_that_the_published_keys_do_not_fit(doctor, person, tamper):
    def signed_otherwise(response):
        if response.status != 200:
            return response
        claims = jwt.decode(json.loads(response.body)["token"], options={"verify_signature": False})
        return replace(response, body=json.dumps({"token": jwt.encode(claims, new_key(), "RS256")}).encode())

    tamper("/bridge", "/v1/session", signed_otherwise)

    assert "does not fit its own issuer and keys" in only_fault(doctor(token=person.clerk_token))


def test_a_scan_that_lets_the_sample_through(doctor, misconfigure, person):
    misconfigure(PII_ALLOW="doctor@example.org")

    assert "got through" in only_fault(doctor(token=person.clerk_token))


def test_an_empty_model_key(doctor, box, misconfigure, person):
    misconfigure(ANTHROPIC_KEY_SECRET=box.app.client("secretsmanager").create_secret(Name="empty")["ARN"])

    assert "pocketsoc-anthropic-api-key" in only_fault(doctor(token=person.clerk_token))


def test_a_scan_without_haiku_is_noted(doctor, box, person):
    box.claude.fault = lambda _: api_error(401, "authentication_error")

    status, said = doctor(token=person.clerk_token)

    assert (status, "Haiku did not read it" in said) == (0, True)


def test_it_needs_nothing_of_the_sandbox_extra(box, person):
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['boto3', 'botocore', 'httpx', 'jwt', 'pydantic', 'requests']));"
        "from pocketsoc.cli import main; sys.exit(main())"
    )
    flags = ["doctor", "--bridge-url", box.bridge_api.url, "--app-url", box.app_api.url, "--token-stdin"]

    ran = subprocess.run(
        [sys.executable, "-c", script, *flags], input=person.clerk_token, text=True, capture_output=True
    )

    assert (ran.returncode, "ok       The gateway hides" in ran.stdout) == (0, True), ran.stderr


def test_the_streaming_api_is_examined_if_its_url_is_given(box, doctor, tamper):
    flags = ("--stream-url", f"{box.url}/stream/", "--origin", PAGE)
    status, said = doctor(*flags)
    assert (status, said.count("ok       The streaming API")) == (0, 3), said

    tamper("/stream", "/v1/cards/confirm", lambda _: json_response({"Message": "Internal Server Error"}, 502))

    assert "The streaming API starts" in only_fault(doctor(*flags))


def test_a_deployment_that_sells_nothing_needs_no_stripe_secret(doctor, misconfigure):
    misconfigure(STRIPE_WEBHOOK_SECRET="never-filled")

    assert "Stripe's webhook" in only_fault(doctor())
    assert doctor("--no-stripe")[0] == 0
