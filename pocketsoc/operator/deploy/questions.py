"""What the person at the terminal is asked. Without a terminal nothing is asked, and nothing is taken for a yes."""

import getpass
import sys


def is_interactive() -> bool:
    return sys.stdin.isatty()


def answer(question: str) -> str:
    try:
        return input(f"{question} ").strip().lower() if is_interactive() else ""
    except EOFError:
        return ""


def hidden_answer(question: str) -> str:
    """Not echoed. The quotes that a copied value may bring are dropped."""
    try:
        return getpass.getpass(f"{question} ").strip().strip("\"'") if is_interactive() else ""
    except EOFError:
        return ""
