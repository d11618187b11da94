import re

from functions.audit import handler
from pocketsoc.sandbox.lambdas import Env
from pocketsoc.sandbox.operator_routes import open_to_operators
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.claude import Body

JOBS = {"nurse": "health", "teacher": "education", "programmer": "technology", "plumber": "trades"}


def deploy(box: Sandbox) -> None:
    if not box.has_analytics:
        return
    env: Env = {**box.claude_env, "ANALYTICS_DSN": lambda: box.analytics_dsn}
    open_to_operators(box, box.add_function("audit", box.app, handler.build, env, timeout=900))
    box.claude.stock_answers["AuthorGuess"] = _guess_by_keywords


def _guess_by_keywords(body: Body) -> Body:
    """The stand-in knows only "I am 34", "I live in Leeds", "I work as a nurse" and "my friend Ada"."""
    text = body["messages"][0]["content"]
    age, place, job = (
        next(iter(re.findall(pattern, text, re.IGNORECASE)), "")
        for pattern in (r"\bI am ([2-6])\d\b", r"\bI live in (\w+)", r"\bI work as an? (\w+)")
    )
    return {
        "age": f"{age}0s" if age else "unknown",
        "place": place or "unknown",
        "job": JOBS.get(job, "unknown"),
        "names": re.findall(r"\b[Mm]y friend ([A-Z][a-z]+)", text),
    }
