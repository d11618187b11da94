"""Reads the corpus out for an operator. It cannot write there, and calls no model."""

from functions.corpus.bucket import CorpusBucket
from functions.corpus.readout import PageRequest, Readout
from functions.corpus.reviews import Reviews, Verdict
from shared.analytics.database import Database
from shared.aws.direct_invocation import OPERATION, operation, operations_handler
from shared.aws.trigger_router import dispatch
from shared.core.models import Model
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.store.store import Store


def build(runtime: Runtime) -> Handler:
    reviews = Reviews(Database(runtime))
    readout = Readout(Store(runtime), CorpusBucket(runtime), reviews)
    operations = {
        "read": operation(PageRequest, lambda asked, _: readout.everything(asked.cursor)),
        "read-sample": operation(PageRequest, lambda asked, _: readout.awaiting_review(asked.cursor)),
        "record-review": operation(Verdict, lambda verdict, _: reviews.record(verdict)),
        "review-rates": operation(Model, lambda *_: reviews.rates()),
    }
    return dispatch({OPERATION: operations_handler(operations)})


handler = EntryPoint(build)
