"""What each person has done, and so what may and must be where. It knows nothing of how the product works."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from pocketsoc.sandbox.visitor import Visitor

PASSPHRASE = "seven quiet herons cross the weir"
NOUNS = """kettle ladder blanket lantern pillow teapot carpet curtain bicycle umbrella candle drawer fence basket
saucepan doormat wardrobe notebook envelope staircase toaster hammock bookshelf spoon mitten scarf broom"""
PHRASES = [f"the {adjective} {noun}" for adjective in ("broken", "old", "heavy", "dusty") for noun in NOUNS.split()]
"""Each text holds one of its own, by which it is known wherever it turns up."""
DETAIL = "kit.harlow@example.com"


@dataclass
class Thread:
    id: str
    keep_words: bool
    completed: bool = False


@dataclass
class Entry:
    """A message, or without a thread a root."""

    phrase: str
    shown: str
    written: datetime
    tier: str
    """The lowest since it was written."""
    thread: Thread | None = None
    ends: datetime | None = None
    crisis: bool = False
    deleted: bool = False
    awaits_etl: bool = False
    in_analytics: bool = False


@dataclass
class Person:
    visitor: Visitor
    tier: str = "A"
    days: int = 90
    entries: list[Entry] = field(default_factory=list)
    locked: bool = False
    unlocked: tuple[str, datetime] | None = None
    reset_at: datetime | None = None
    erase_at: datetime | None = None
    erased: bool = False

    @property
    def active(self):
        return self.erase_at is None

    @property
    def can_read(self):
        """Someone who has asked for a reset has lost their passphrase."""
        return self.active and self.reset_at is None

    def call(self, method, path, body=None):
        return self.visitor.call(method, path, body, headers=self.headers())

    def headers(self):
        now = self.visitor.box.now()
        if not (self.locked and self.can_read):
            return {}
        if self.unlocked is None or now > self.unlocked[1]:
            token = self.visitor.call("POST", "/v1/account/unlock", {"passphrase": PASSPHRASE})["unlockToken"]
            self.unlocked = token, now + timedelta(minutes=10)
        return {"unlock-token": self.unlocked[0]}

    def kept(self):
        now = self.visitor.box.now()
        return [entry for entry in self.entries if not entry.deleted and (entry.ends is None or entry.ends > now)]

    def threads(self):
        return list({entry.thread.id: entry.thread for entry in self.kept() if entry.thread}.values())

    def withheld_below(self, tier):
        """The phrases that must not go where this tier is needed."""
        return [e.phrase for e in self.entries if e.tier < tier or e.crisis or e.deleted or not self.active]

    def delete(self, entries):
        for entry in entries:
            entry.deleted, entry.in_analytics = True, False
