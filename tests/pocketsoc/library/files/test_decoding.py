import io

import pytest

from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import decode_lines

TEXT = "first line\r\nZoë paid £5 \u2013 twice\rthird\n"


def decode(data, encoding=None):
    return list(decode_lines(io.BytesIO(data), encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_common_encodings_give_the_same_lines(encoding):
    assert decode(TEXT.encode(encoding)) == TEXT.splitlines(keepends=True)


def test_a_guessed_code_page_is_announced_and_can_be_overruled(capsys):
    decode("\nŁódź".encode("cp1250"))
    assert "line 2 is not UTF-8" in capsys.readouterr().err
    assert decode("Łódź".encode("cp1250"), "cp1250") == ["Łódź"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("Zoë\n".encode() + b"Zo\xeb\n", "line 2: not valid utf-8"),
        ("Zoë".encode() + b"\x96", "line 1: not valid utf-8"),
        (b"Zo\xeb\n" + "Zoë".encode(), "line 2: UTF-8, though an earlier line is not"),
        (b"one line\nand a \0 byte", "line 2: a zero byte"),
        ("a\nb".encode("utf-16")[:-1], "line 2: not valid utf-16"),
        (b"PK\x03\x04", "Word or Excel"),
    ],
)
def test_what_cannot_be_read_is_refused_by_line(data, message):
    with pytest.raises(CommandError, match=message):
        decode(data)


def test_an_unknown_encoding_is_refused():
    with pytest.raises(CommandError, match="no text encoding called klingon"):
        decode(b"a", "klingon")
