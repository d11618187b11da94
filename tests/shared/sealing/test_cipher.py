"""After Wycheproof: every way of damaging or misplacing a value must fail, and fail alike."""

import string
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from hypothesis import given
from hypothesis import strategies as st

from shared.core.errors import Problem
from shared.sealing.cipher import CannotOpen, Cipher, keyed_hash
from shared.sealing.passphrase import Kdf
from shared.sealing.tickets import issue_ticket, redeem_ticket

KEY = bytes(range(32))
# One key under two numbers, so that only the associated data can catch a changed number.
CIPHER = Cipher("ab", {2: KEY, 3: KEY})
PLACE = {"record": "cd", "field": "ef"}
SEALED = CIPHER.seal(b"a line of text", **PLACE)
NOW = datetime(2030, 1, 1, tzinfo=UTC)


def assert_refused(sealed, cipher=CIPHER, **place):
    with pytest.raises(CannotOpen) as refused:
        cipher.open(sealed, **PLACE | place)
    assert (refused.type, refused.value.args, refused.value.__cause__) == (CannotOpen, (), None)


@given(st.binary(), st.text(), st.text(), st.text())
def test_what_is_sealed_opens(plaintext, owner, record, field):
    cipher = Cipher(owner, {1: KEY})
    assert cipher.open(cipher.seal(plaintext, record=record, field=field), record=record, field=field) == plaintext


def test_the_documented_layout_opens_with_plain_aes_gcm():
    assert SEALED[:5] == b"\1\0\0\0\3"
    associated = b"\1\0\0\0\3" + b"\0\0\0\2ab" + b"\0\0\0\2cd" + b"\0\0\0\2ef"
    assert AESGCM(KEY).decrypt(SEALED[5:17], SEALED[17:], associated) == b"a line of text"


def test_no_nonce_is_used_twice():
    assert len({CIPHER.seal(b"", **PLACE)[5:17] for _ in range(1_000)}) == 1_000


def test_any_flipped_bit_fails():
    for bit in range(len(SEALED) * 8):
        assert_refused((int.from_bytes(SEALED) ^ 1 << bit).to_bytes(len(SEALED)))


def test_any_cut_or_addition_fails():
    for at in range(len(SEALED)):
        for damaged in (SEALED[:at], SEALED[at + 1 :], SEALED[:at] + SEALED[at + 1 :]):
            assert_refused(damaged)
        assert_refused(SEALED[: at + 1] + b"\0" + SEALED[at + 1 :])


@pytest.mark.parametrize("piece", [slice(5, 17), slice(17, -16), slice(-16, None)], ids=["nonce", "body", "tag"])
def test_a_piece_of_another_value_or_a_constant_one_fails(piece):
    size = len(SEALED[piece])
    for substitute in (CIPHER.seal(b"a line of text", **PLACE)[piece], bytes(size), b"\xff" * size):
        spliced = bytearray(SEALED)
        spliced[piece] = substitute
        assert_refused(bytes(spliced))


@pytest.mark.parametrize(
    ("owner", "record", "field"),
    [
        *[("xx", "cd", "ef"), ("ab", "xx", "ef"), ("ab", "cd", "xx"), ("AB", "cd", "ef"), ("ab", "cd", "ef\0")],
        *[("cd", "ab", "ef"), ("ab", "ef", "cd"), ("a", "bcd", "ef"), ("ab", "cde", "f"), ("abcdef", "", "")],
    ],
)
def test_another_owner_record_or_field_fails(owner, record, field):
    assert_refused(SEALED, replace(CIPHER, owner=owner), record=record, field=field)
    assert keyed_hash(KEY, owner, record, field) != keyed_hash(KEY, "ab", "cd", "ef")


@pytest.mark.parametrize("keys", [{3: bytes(32)}, {2: KEY}, {}])
def test_another_key_fails_and_no_key_but_the_named_one_is_tried(keys):
    assert_refused(SEALED, replace(CIPHER, keys=keys))


def redeeming(ticket, cipher=CIPHER, purpose="card", now=NOW):
    with pytest.raises(Problem) as refused:
        redeem_ticket(cipher, purpose, ticket, now)
    return refused.value.status


def test_a_ticket_has_one_spelling_one_owner_one_purpose_and_an_end():
    end = NOW + timedelta(seconds=1)
    ticket = issue_ticket(CIPHER, "card", b"hi", end)
    assert ticket.endswith("==")  # So its last letter has spare bits.
    assert redeem_ticket(CIPHER, "card", ticket, NOW) == b"hi"
    letters = string.ascii_letters + string.digits + "-_+/= é"
    changed = {ticket[:at] + letter + ticket[at + 1 :] for at in range(len(ticket)) for letter in letters}
    cut = {ticket[:at] for at in range(len(ticket))}
    assert {redeeming(damaged) for damaged in (changed | cut | {ticket + "=", f" {ticket}"}) - {ticket}} == {404}
    assert redeeming(ticket, replace(CIPHER, owner="xx")) == redeeming(ticket, purpose="map") == 404
    assert redeeming(ticket, now=end) == 410


@pytest.mark.parametrize(
    "change", [{"memory_kib": 2**32 - 1}, {"memory_kib": 8}, {"passes": 2**31}, {"passes": 0}, {"lanes": 0}]
)
def test_stored_kdf_parameters_are_bounded(change):
    with pytest.raises(CannotOpen):
        Kdf.from_bytes(replace(Kdf.new(), **change).to_bytes())


def test_new_kdf_parameters_are_as_documented_and_freshly_salted():
    kdf = Kdf.from_bytes(Kdf.new().to_bytes())
    assert (kdf.memory_kib, kdf.passes, kdf.lanes) == (65_536, 3, 1)
    assert kdf.salt != Kdf.new().salt
    for malformed in (b"\2" + kdf.to_bytes()[1:], kdf.to_bytes()[:-1]):
        with pytest.raises(CannotOpen):
            Kdf.from_bytes(malformed)
