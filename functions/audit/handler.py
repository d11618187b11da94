"""Tests the de-identification of analytics and the corpus for an operator. It can reach no table, bucket or key."""

from functions.audit.run import Auditor, Request
from shared.analytics.database import Database
from shared.aws.direct_invocation import OPERATION, operation, operations_handler
from shared.aws.trigger_router import dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.pii.detector import Detector
from shared.services.claude import Claude


def build(runtime: Runtime) -> Handler:
    auditor = Auditor(Database(runtime), Detector.from_env(runtime.env), Claude.if_configured(runtime), runtime.now)
    return dispatch({OPERATION: operations_handler({"audit": operation(Request, auditor.run)})})


handler = EntryPoint(build)
