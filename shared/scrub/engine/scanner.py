"""The detector, with a memory: a chat sends its whole history again on every turn."""

import hashlib
import secrets
import threading
from collections import OrderedDict
from collections.abc import Sequence

from shared.pii.detector import Detector
from shared.pii.spans import Span

_REMEMBERED_TEXTS = 20_000
_HASH_KEY = secrets.token_bytes(32)


class Scanner:
    """Remembers offsets under a keyed hash of each text, and no text."""

    def __init__(self, detector: Detector) -> None:
        self._detector = detector
        self._remembered: OrderedDict[bytes, list[Span]] = OrderedDict()
        self._lock = threading.Lock()

    def scan(self, fields: Sequence[tuple[str, str]]) -> list[list[Span]]:
        """The findings in each (name, text). The name is the only cue in {"password": "hunter2"}."""
        cues = [f"{name.replace('_', ' ')}: " if name else "" for name, _ in fields]
        found = self._scan([cue + text for cue, (_, text) in zip(cues, fields, strict=True)])
        return [_after(len(cue), spans) for cue, spans in zip(cues, found, strict=True)]

    def _scan(self, texts: list[str]) -> list[list[Span]]:
        keys = [
            hashlib.blake2b(t.encode(errors="surrogatepass"), key=_HASH_KEY, digest_size=16).digest() for t in texts
        ]
        with self._lock:
            found = {key: self._remembered[key] for key in keys if key in self._remembered}
        if new := {key: text for key, text in zip(keys, texts, strict=True) if key not in found}:
            found.update(zip(new, self._detector.scan_many(list(new.values())), strict=True))
        with self._lock:
            for key, spans in found.items():
                self._remembered[key] = spans
                self._remembered.move_to_end(key)
            while len(self._remembered) > _REMEMBERED_TEXTS:
                self._remembered.popitem(last=False)
        return [found[key] for key in keys]


def _after(offset: int, spans: list[Span]) -> list[Span]:
    return [Span(max(s.start - offset, 0), s.end - offset, s.type, s.score) for s in spans if s.end > offset]
