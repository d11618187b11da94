from collections.abc import Iterable, Iterator


def events_of(lines: Iterable[bytes]) -> Iterator[tuple[str, bytes]]:
    """The name and data of each whole server-sent event."""
    name, data = "", list[bytes]()
    for line in lines:
        match line.rstrip(b"\r\n").partition(b":"):
            case b"event", _, value:
                name = value.strip().decode(errors="replace")
            case b"data", _, value:
                data.append(value)
            case b"", b"", _:
                yield name, b"\n".join(data)
                name, data = "", []
