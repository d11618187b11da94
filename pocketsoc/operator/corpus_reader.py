"""Follows the corpus's pages."""

from collections.abc import Iterator
from typing import Any

from pocketsoc.operator.function_client import Connection, Refused

ATTEMPTS = 3


class CorpusReader:
    def __init__(self, connection: Connection, operation: str) -> None:
        self._connection = connection
        self._operation = operation
        self.thresholds: dict[str, int] = {}

    def __iter__(self) -> Iterator[Any]:
        return (item for cohort in self.cohorts() for item in cohort)

    def cohorts(self) -> Iterator[list[Any]]:
        items, cursor = self._cohort(None)
        yield items
        while cursor:
            items, cursor = self._cohort(cursor)
            yield items

    def _cohort(self, start: Any) -> tuple[list[Any], Any]:
        """All of a cohort or none: if someone withdraws between two pages, the earlier pages are not kept."""
        for _ in range(ATTEMPTS - 1):
            try:
                return self._pages(start)
            except Refused as refusal:
                if refusal.code != "corpus_changed":
                    raise
        return self._pages(start)

    def _pages(self, cursor: Any) -> tuple[list[Any], Any]:
        items = []
        while True:
            page = self._connection.call(self._operation, cursor=cursor)
            self.thresholds = {"k": page["k"], "l": page["l"]}
            items += page["items"]
            if not (cursor := page["next"]) or not cursor["offset"]:
                return items, cursor
