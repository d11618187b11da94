"""Starts the sandbox for a command, from the environment, and says plainly why if it cannot."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg

from pocketsoc.errors import CommandError
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.settings import PREFIX, BadSettings


@contextmanager
def launch(port: int = 0) -> Iterator[Sandbox]:
    settings = {name: value for name, value in os.environ.items() if name.startswith(PREFIX)}
    try:
        box = Sandbox(settings, port=port, anthropic_api_key=os.environ.get("ANTHROPIC_API_KEY"))
    except OSError as error:
        raise CommandError(f"cannot listen on port {port}: {error.strerror}. Choose another with --port.") from None
    except BadSettings as error:
        raise CommandError(f"bad setting: {error}") from None
    with box:
        try:
            if box.has_analytics:
                psycopg.connect(box.analytics_dsn, connect_timeout=10).close()
            for function in box.functions.values():
                function.start()
        except psycopg.Error:  # Its message may quote the password.
            raise CommandError(f"cannot connect to the PostgreSQL that {PREFIX}ANALYTICS_DSN names") from None
        except BadSettings as error:
            raise CommandError(f"bad setting: {error}") from None
        yield box
