import uuid

import jwt
import pytest

from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.stand_ins.clerk import clerk_error, new_key
from pocketsoc.sandbox.visitor import Visitor
from shared.aws.dynamo import to_wire
from shared.http.jwt_verifier import APP_AUDIENCE, TokenVerifier
from tests.functions.bridge.acting import break_aws, customer_of, deliver, table_of, with_token
from tests.support import at_once, refusal

INVALID = (401, "invalid_token")


@pytest.fixture(scope="module")
def another_key():
    return new_key()


def token(clerk, header=None, **changes):
    claims = clerk.claims(clerk.sign_up()) | changes
    return clerk.sign({name: value for name, value in claims.items() if value is not None}, **(header or {}))


def test_the_token_checks_out_by_discovery_alone_and_holds_no_identity(box, person):
    configuration = person.http.get("/bridge/.well-known/openid-configuration").json()
    published = person.http.get(configuration["jwks_uri"])
    assert published.headers["content-type"] == "application/json"
    assert published.headers["cache-control"] == "public, max-age=300"
    header = jwt.get_unverified_header(person.token)
    key = jwt.PyJWKSet.from_dict(published.json())[header["kid"]]
    claims = jwt.decode(person.token, key, audience=APP_AUDIENCE, options={"verify_iat": False})
    assert header == {"alg": "RS256", "typ": "JWT", "kid": key.key_id}
    assert claims.pop("exp") - claims.pop("iat") == 600
    assert claims == {
        "iss": box.bridge_api.url,
        "aud": "pocketsoc",
        "sub": person.pseudo_id,
        "tier": "free",
        "fva": True,
    }
    assert configuration["issuer"] == claims["iss"]


def test_a_pseudo_id_is_stable_and_not_derived_from_the_clerk_id(box):
    first = Visitor(box, "ada")
    assert (first.user_id, uuid.UUID(first.pseudo_id).version) == ("user_ada", 4)
    assert Visitor(box, "user_ada").pseudo_id == first.pseudo_id
    for item in table_of(box):
        if item["pseudoId"] == first.pseudo_id:
            key = to_wire({"pk": item["pk"], "sk": item["sk"]})
            box.identity.client("dynamodb").delete_item(TableName="mapping", Key=key)
    assert Visitor(box, "ada").pseudo_id != first.pseudo_id


def test_fifty_first_sign_ins_at_once_make_one_pseudo_id(box, clerk):
    before, same = len(table_of(box)), token(clerk)
    assert len(set(at_once(50, lambda _: with_token(box, same).json()["pseudoId"]))) == 1
    assert len(table_of(box)) == before + 2


def test_a_returning_person_costs_one_consistent_read_and_one_signature(box, clerk, person):
    calls = []
    box.aws_watchers.append(calls.append)
    clerk.requests.clear()
    person.sign_in()
    assert [call.operation for call in calls] == ["GetItem", "Sign"]
    assert calls[0].parameters["ConsistentRead"]
    assert not clerk.requests


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"iss": "https://clerk.example.com"}, INVALID),
        ({"iss": None}, INVALID),
        ({"exp": None}, INVALID),
        ({"exp": "soon"}, INVALID),
        ({"exp": 10**11}, INVALID),
        ({"sid": None, "v": None}, INVALID),
        ({"sub": None}, INVALID),
        ({"sub": "mch_robot"}, INVALID),
        ({"header": {"typ": "at+jwt"}}, INVALID),
        ({"header": {"typ": "application/AT+JWT"}}, INVALID),
        ({"header": {"cat": "cl_B7d4PD333AAA"}}, INVALID),
        ({"header": {"kid": "ins_other"}}, INVALID),
        ({"padding": "x" * 9_000}, INVALID),
        ({"azp": "https://elsewhere.example"}, (401, "unauthorized_party")),
        ({"azp": None}, (401, "unauthorized_party")),
        ({"sts": "pending"}, (401, "session_pending")),
        ({"act": {"sub": "user_staff"}}, (403, "impersonation_refused")),
    ],
)
def test_what_is_not_a_persons_own_session_is_refused_and_changes_nothing(box, clerk, changes, expected):
    calls = []
    box.aws_watchers.append(calls.append)
    assert refusal(with_token(box, token(clerk, **changes))) == expected
    assert not calls


def test_forged_and_machine_tokens_are_refused(box, clerk, person, another_key):
    claims, header = clerk.claims(person.user_id), {"kid": "ins_stand_in"}
    forged = [
        jwt.encode(claims, another_key, "RS256", header),
        jwt.encode(claims, "a shared secret of thirty-two bytes", "HS256", header),
        jwt.encode(claims, None, "none", header),
        person.token,
    ]
    for each in (*forged, "ak_1", "oat_1", "mt_1", "m2m_1", "a.b.c", "é"):
        assert refusal(with_token(box, each)) == INVALID
    assert refusal(deliver(box, HttpRequest("POST", "/v1/session"))) == (401, "missing_token")


def test_five_seconds_of_skew_are_allowed(box, clerk):
    def status(claim, offset):
        return with_token(box, token(clerk, **{claim: box.now().timestamp() + offset})).json().get("code")

    assert [status("exp", -1), status("nbf", 4), status("iat", 4)] == [None] * 3
    assert [status("exp", -6), status("nbf", 15), status("iat", 15)] == ["token_expired", *["invalid_token"] * 2]


def test_version_one_tokens_pass_and_clerks_own_plan_is_ignored(box, clerk):
    assert with_token(box, token(clerk, v=None, jti=None, sts=None, fva=None)).status_code == 200
    assert with_token(box, token(clerk, {"oiat": 1}, pla="u:pro")).json()["tier"] == "free"


def test_a_setting_admits_tokens_with_no_origin_but_never_a_foreign_one(box, clerk, reconfigure):
    reconfigure(CLERK_REQUIRE_AZP="false")
    assert with_token(box, token(clerk, azp=None)).status_code == 200
    assert with_token(box, token(clerk, azp="https://elsewhere.example")).status_code == 401


@pytest.mark.parametrize(
    ("fva", "recent"),
    [([9, -1], True), ([10, -1], False), ([60, 2], True), ([2, 60], False), ([-1, -1], False), ("0", False)],
)
def test_recent_verification_follows_the_strongest_factor(box, clerk, fva, recent):
    ours = with_token(box, token(clerk, fva=fva)).json()["token"]
    assert jwt.decode(ours, options={"verify_signature": False})["fva"] is recent


def test_a_new_clerk_key_under_the_old_key_id_is_fetched_once(box, clerk, another_key, reconfigure, monkeypatch):
    old = token(clerk)
    assert with_token(box, old).status_code == 200
    box.advance(seconds=11)
    monkeypatch.setattr(clerk, "rotated_key", another_key)
    clerk.requests.clear()
    assert with_token(box, token(clerk)).status_code == 200
    assert {refusal(with_token(box, old)) for _ in range(10)} == {INVALID}
    assert len(clerk.requests) == 1


def test_cached_keys_outlast_a_short_outage_of_clerk_but_not_a_long_one(box, clerk, person, reconfigure):
    clerk.fault = lambda _: clerk_error(500, "internal_clerk_error")
    box.advance(minutes=30)
    assert with_token(box, token(clerk)).status_code == 200
    box.advance(minutes=31)
    assert refusal(with_token(box, token(clerk))) == (503, "jwks_unavailable")


def test_an_outage_of_kms_asks_for_a_retry(box, person):
    break_aws(box, "Sign")
    response = person.bridge("POST", "/v1/session")
    assert (*refusal(response), response.headers["retry-after"]) == (503, "aws_unavailable", "2")


def test_rotating_our_key_signs_nobody_out(box, person, reconfigure):
    old, new = box.functions["bridge"].environment()["POCKETSOC_SIGNING_KEYS"], box.identity.create_key("RSA_2048")
    app, tokens = TokenVerifier(box.bridge_api.url, box.now, APP_AUDIENCE), []
    for keys in (f"{old},{new}", f"{new},{old}"):
        reconfigure(SIGNING_KEYS=keys)
        person.sign_in()
        tokens.append(person.token)
        assert all(app.verify(each)[1]["sub"] == person.pseudo_id for each in tokens)
    reconfigure(SIGNING_KEYS=new)
    box.advance(minutes=6)
    assert app.verify(tokens[1])
    with pytest.raises(Exception, match="invalid_token"):
        app.verify(tokens[0])


def test_export_gives_what_is_held_to_a_recently_verified_person_only(box, clerk, person):
    customer = customer_of(person)
    exported = person.bridge("GET", "/v1/identity/export").json()
    assert exported.pop("createdAt").startswith(str(box.now().year))
    ids = {"pseudoId": person.pseudo_id, "clerkUserId": person.user_id, "stripeCustomerId": customer}
    assert exported == ids | {"version": 1, "tier": "free", "state": "active", "heldAt": None}
    stale = person.http.post("/sandbox/sign-in", json={"userId": person.user_id, "verifiedRecently": False}).json()
    assert refusal(with_token(box, stale["clerkToken"], "GET /v1/identity/export")) == (403, "reverification_required")
    assert refusal(with_token(box, token(clerk), "GET /v1/identity/export")) == (404, "not_found")
