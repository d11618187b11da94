"""How the demo looks in a terminal."""

import io
import os
import shutil
import sys
import textwrap

LABEL_WIDTH = 14
LONGEST_VALUE = 400
BOLD, DIM, RED, GREEN = "1", "2", "31", "32"


class Narrator:
    def __init__(self) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        self._colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        self._width = max(60, min(shutil.get_terminal_size((100, 24)).columns, 110))
        self._steps = 0
        self._lines: list[str] = []

    def flush(self) -> None:
        """Lines wait for this, since all that is printed during a step is taken for the backend's and searched."""
        print(*self._lines, sep="\n", flush=True)
        self._lines.clear()

    def step(self, title: str) -> None:
        self._steps += 1
        self.heading(f"{self._steps}. {title}")

    def heading(self, title: str) -> None:
        self._lines.append(f"\n{self._styled(title, BOLD)}")

    def note(self, text: str) -> None:
        self._lines.append(self._styled(textwrap.fill(text, self._width), DIM))

    def holds(self, party: str, value: str) -> None:
        shown = "".join(character if character.isprintable() else " " for character in value)
        if len(shown) > LONGEST_VALUE:
            shown = f"{shown[:LONGEST_VALUE]}... ({len(shown) - LONGEST_VALUE:,} more characters)"
        lines = textwrap.wrap(shown, self._width - LABEL_WIDTH, break_on_hyphens=False)
        self._lines.append(self._styled(f"   {party}".ljust(LABEL_WIDTH), DIM) + f"\n{' ' * LABEL_WIDTH}".join(lines))

    def verdict(self, promise: str, faults: list[str]) -> None:
        mark = self._styled("BROKEN", RED) if faults else self._styled("kept  ", GREEN)
        self._lines.append(f"   {mark}  {promise}" + "".join(f"\n           {fault}" for fault in faults))

    def _styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour else text
