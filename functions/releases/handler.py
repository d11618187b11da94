"""Differentially private releases: a daily job, and what an operator may ask."""

from functions.releases.noisy_answers import Asking, Question
from functions.releases.publishing import Publisher
from functions.releases.synthesis import Order, synthesize
from functions.releases.transparency import Year, list_questions, transparency
from shared.analytics.database import Database
from shared.aws.direct_invocation import OPERATION, operation, operations_handler
from shared.aws.trigger_router import dispatch
from shared.core.models import Model
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.core.settings import Settings
from shared.services.claude import Claude
from shared.store.store import Store


class ReleasesSettings(Settings):
    releases_bucket: str
    shapes_kms_key: str
    """The store reads it, and needs it here."""


def build(runtime: Runtime) -> Handler:
    publisher = Publisher(runtime, ReleasesSettings.from_env(runtime.env).releases_bucket)
    database, store, claude = Database(runtime), Store(runtime), Claude.if_configured(runtime)
    asking = Asking(database, store, publisher)
    operations = {
        "questions": operation(Model, lambda *_: list_questions(database, runtime.now().year)),
        "ask": operation(Question, asking.ask),
        "synthesize": operation(Order, lambda order, deadline: synthesize(asking, claude, order, deadline)),
        "transparency": operation(Year, lambda asked, _: transparency(database, store, asked.year)),
    }
    return dispatch(
        {"releases": lambda _, deadline: asking.release_last_month(deadline), OPERATION: operations_handler(operations)}
    )


handler = EntryPoint(build)
