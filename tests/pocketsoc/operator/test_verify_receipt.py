import base64
import json
import subprocess
import sys
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from pocketsoc.cli import main
from shared.erasure.receipt_signature import fingerprint, message_to_sign, signed

FROZEN = Path(__file__).parents[2] / "frozen" / "receipt-v1.json"
TEXT = FROZEN.read_text()
DOCUMENT = json.loads(TEXT)
KEY = DOCUMENT["publicKey"]
PIN = fingerprint(base64.b64decode(KEY))


@pytest.fixture
def verify(tmp_path, capsys):
    def run(receipt=TEXT, *, key=None, pin=PIN, encoding="utf-8"):
        (tmp_path / "receipt").write_text(receipt if isinstance(receipt, str) else json.dumps(receipt), encoding)
        (tmp_path / "key").write_text(key or "", encoding)
        trust = ["--fingerprint", pin] if key is None else ["--key", str(tmp_path / "key")]
        return main(["verify-receipt", str(tmp_path / "receipt"), *trust]), "".join(capsys.readouterr())

    return run


def test_the_frozen_receipt_is_valid_however_it_and_its_key_were_saved(verify):
    status, said = verify()
    assert status == 0
    assert "message 2" in said
    assert "Gone by 2027-01-27   backups of the keys" in said
    pem = f"-----BEGIN PUBLIC KEY-----\r\n{KEY[:64]}\r\n{KEY[64:]}\r\n-----END PUBLIC KEY-----\r\n"
    assert verify(json.dumps(DOCUMENT, sort_keys=True, indent=8), key=pem, encoding="utf-16") == (0, said)
    assert verify(key=json.dumps({"items": [{"publicKey": KEY}]}), encoding="utf-8-sig") == (0, said)
    assert verify(pin=bytes.fromhex(PIN).hex(":").upper()) == (0, said)


@pytest.mark.parametrize(
    ("receipt", "status", "cause"),
    [
        *(
            (DOCUMENT | {"receipt": DOCUMENT["receipt"] | {field: "2020-01-01"}}, 1, "changed since it was signed")
            for field in (*DOCUMENT["receipt"], "added")
        ),
        (DOCUMENT | {"note": "Stripe's records too"}, 1, "no others"),
        (DOCUMENT | {"format": 2}, 1, "only format 1"),
        (DOCUMENT | {"signature": None}, 1, "damaged"),
        (DOCUMENT | {"signature": ""}, 1, "changed"),
        (DOCUMENT | {"publicKey": "AAAA"}, 1, "damaged"),
        (TEXT.replace('"identity"', '"identity": "kept", "identity"'), 1, "same field twice"),
        ([], 1, "has the fields"),
        ("", 2, "not JSON: line 1"),
        pytest.param("[" * 100_000, 2, "too deep", id="deep"),
    ],
)
def test_anything_else_is_refused_with_its_cause(verify, receipt, status, cause):
    result = verify(receipt)
    assert result[0] == status
    assert cause in result[1]


def test_the_key_inside_a_receipt_is_never_enough(verify):
    key = ec.generate_private_key(ec.SECP256R1())
    signature = key.sign(message_to_sign(DOCUMENT["receipt"]), ec.ECDSA(SHA256()))
    public = key.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    own = signed(DOCUMENT["receipt"], signature, public)
    assert verify(own) == (1, "NOT VALID: it was signed by another key than the one you trust.\n")
    assert verify(own, pin=fingerprint(public))[0] == 0
    assert verify(own, key=json.dumps(own))[0] == verify(own, pin="")[0] == 2
    with pytest.raises(SystemExit):
        main(["verify-receipt", str(FROZEN)])


def test_it_runs_without_the_sandbox_extra():
    script = (
        "import sys; sys.modules.update(boto3=None, botocore=None, pydantic=None, aws_lambda_powertools=None);"
        "from pocketsoc.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "verify-receipt", "-", "--fingerprint", PIN]
    assert subprocess.run(command, input=TEXT, capture_output=True, text=True, check=True).stdout.startswith("VALID")
