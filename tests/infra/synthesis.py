"""Synthesises the assemblies that the tests read, several in one process, since starting CDK is slow."""

import re
import runpy
import sys
from contextlib import suppress
from pathlib import Path

from infra.settings import EXAMPLE, Analytics, load

NO_BUNDLING = {"aws:cdk:bundling-stacks": []}
OTHERWISE = {
    "enabled = false": "enabled = true",
    'bridge_url = "https://bridge.invalid"': "",
    'provider = "anthropic"': 'provider = "bedrock"',
    'signing_keys = ["1"]': 'signing_keys = ["2", "1"]',
    'reflection_table = "pocketsoc-reflections"': 'reflection_table = "restored"',
    "paused = false": "paused = true",
    'etl = "cron(30 0 * * ? *)"': 'etl = "rate(2 days)"',
}


def uncommented_example():
    return re.sub(r"^# (?=\w+ = )", "", EXAMPLE.read_text(), flags=re.MULTILINE)


def variant_text():
    """Every setting is given, and most choices are made the other way."""
    text = uncommented_example()
    for usual, other in OTHERWISE.items():
        assert usual in text
        text = text.replace(usual, other)
    return text


def example_with_analytics():
    return EXAMPLE.read_text().replace("\nenabled = false", "")


def _synthesise(folder, text):
    from infra.app import build, new_app

    (file := folder.with_suffix(".toml")).write_text(text)
    build(app := new_app(str(folder), NO_BUNDLING), load(file))
    app.synth()


def usual(parent):
    runpy.run_module("infra", run_name="__main__")  # The example, as the CDK command line runs it.
    _synthesise(parent / "full", example_with_analytics())


def variants(parent):
    from aws_cdk import Stack, aws_sqs

    from infra.app import new_app
    from infra.stacks.analytics import AnalyticsStack
    from infra.stacks.data import DataStack

    _synthesise(parent / "variant", variant_text())

    # Convex needs the NAT gateway, so going without one takes stacks of its own.
    offline = load(EXAMPLE).model_copy(update={"analytics": Analytics(nat_gateway=False)})
    app = new_app(str(parent / "offline"), NO_BUNDLING)
    AnalyticsStack(app, "PocketSocAnalytics", offline, DataStack(app, "PocketSocData", offline))
    app.synth()

    aws_sqs.Queue(Stack(app := new_app(str(parent / "careless")), "Careless"), "Queue")
    with suppress(RuntimeError):
        app.synth()


if __name__ == "__main__":
    {"usual": usual, "variants": variants}[sys.argv[1]](Path(sys.argv[2]))
