import time
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Deadline:
    """The moment by which an invocation must have answered."""

    monotonic: float

    @classmethod
    def after(cls, seconds: float) -> Self:
        return cls(time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.monotonic - time.monotonic())

    def within(self, seconds: float) -> Self:
        """This deadline, or `seconds` from now if that comes first."""
        return self.after(min(seconds, self.seconds_left))
