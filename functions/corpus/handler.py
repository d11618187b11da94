"""Admits conversations to the training corpus. It can write there and cannot read."""

from pydantic import Field

from functions.corpus.admission import Admission
from functions.corpus.bucket import CorpusBucket
from shared.aws.queues import Queue, queue_handler
from shared.aws.trigger_router import QUEUE, dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.core.settings import Settings
from shared.pii.detector import Detector
from shared.services.claude import Claude
from shared.store.store import Store


class CorpusSettings(Settings):
    corpus_queue: str
    shapes_kms_key: str
    """The store reads it, and needs it here."""
    corpus_review_rate: float = Field(0.01, ge=0, le=1)


def build(runtime: Runtime) -> Handler:
    settings = CorpusSettings.from_env(runtime.env)
    admission = Admission(
        store=Store(runtime),
        bucket=CorpusBucket(runtime),
        queue=Queue(runtime, settings.corpus_queue),
        detector=Detector.from_env(runtime.env),
        claude=Claude.if_configured(runtime),
        review_rate=settings.corpus_review_rate,
    )
    return dispatch(
        {"corpus": lambda _, deadline: admission.queue_what_is_due(deadline), QUEUE: queue_handler(admission.consider)}
    )


handler = EntryPoint(build)
