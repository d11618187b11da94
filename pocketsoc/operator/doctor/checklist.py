"""Prints a line for each check, and a fault's cause and fix."""

from collections.abc import Callable

from pocketsoc.operator.doctor.endpoint import Fault


class Checklist:
    faults = 0

    def check(self, title: str, check: Callable[..., object], *arguments: object) -> bool:
        try:
            check(*arguments)
        except Fault as fault:
            self.faults += 1
            for label, text in (("FAULT", title), ("", fault.cause), ("", f"Fix: {fault.fix}")):
                say(label, text)
            return False
        say("ok", title)
        return True

    def skip(self, title: str, reason: str) -> None:
        say("skipped", f"{title} ({reason})")


def say(label: str, text: str) -> None:
    print(f"{label:9}{text}", flush=True)
