"""The one error of the engine."""


class ProtectionError(Exception):
    """The request was not sent. `code` is stable, and the message never quotes the request."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return f"{self.args[1]} Nothing was sent."
