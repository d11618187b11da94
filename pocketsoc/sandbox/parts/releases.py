from functions.releases import handler
from pocketsoc.sandbox.lambdas import Env
from pocketsoc.sandbox.operator_routes import open_to_operators
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.corpus_answers import fill_a_template


def deploy(box: Sandbox) -> None:
    if not box.has_analytics:
        return
    env: Env = {
        **box.store_env,
        **box.claude_env,
        "ANALYTICS_DSN": lambda: box.analytics_dsn,
        "RELEASES_BUCKET": box.app.bucket("releases"),
    }
    function = box.add_function("releases", box.app, handler.build, env, timeout=900)
    box.add_job("releases", "cron(0 6 * * ? *)", function)
    open_to_operators(box, function)
    box.claude.stock_answers["InventedConversation"] = fill_a_template
