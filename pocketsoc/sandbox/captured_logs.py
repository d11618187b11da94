import logging

from shared.core.log import LOGGER_NAME


class CapturedLogs(logging.Handler):
    """Collects what Lambda would send to CloudWatch, ours and any library's, instead of printing it."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        ours = logging.getLogger(LOGGER_NAME)
        self._printer = ours.handlers[0]
        self._printer.setLevel(logging.CRITICAL)
        self._loggers = (ours, logging.getLogger())
        for logger in self._loggers:
            logger.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != LOGGER_NAME:
            self.lines.append(self.format(record))
        elif not hasattr(record, f"seen_{id(self)}"):  # Ours may reach the root logger too.
            self.lines.append(self._printer.format(record))
            setattr(record, f"seen_{id(self)}", True)

    def close(self) -> None:
        for logger in self._loggers:
            logger.removeHandler(self)
        super().close()
