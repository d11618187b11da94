from functions.corpus import handler, readout_handler
from pocketsoc.sandbox.lambdas import Env
from pocketsoc.sandbox.operator_routes import open_to_operators
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.corpus_answers import read_by_keywords


def deploy(box: Sandbox) -> None:
    if not box.has_analytics:
        return
    env: Env = {
        **box.store_env,
        "CORPUS_BUCKET": box.app.bucket("corpus", object_lock=True),
        "CORPUS_KMS_KEY": box.app.create_key(),
    }
    queue = box.app.queue("corpus")
    admitting = box.add_function(
        "corpus", box.app, handler.build, {**env, **box.claude_env, "CORPUS_QUEUE": queue}, 300
    )
    box.add_job("corpus", "cron(0 4 * * ? *)", admitting)
    box.delivery.consumers[queue] = admitting
    box.claude.stock_answers["CorpusReading"] = read_by_keywords

    reading: Env = {**env, "ANALYTICS_DSN": lambda: box.analytics_dsn}
    open_to_operators(box, box.add_function("corpus-readout", box.app, readout_handler.build, reading, 900))
