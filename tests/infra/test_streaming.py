import json
import re

import pytest

from functions.pii_gateway.assistants import load_assistants
from infra.settings import ROOT
from pocketsoc.operator.isolation.policies import Policies


def test_the_streaming_function_streams_through_the_web_adapter(core):
    function, [url] = core.one("Lambda::Function", "stream"), core.each("Lambda::Url")
    environment = core.environment("stream")

    assert (url.properties["TargetFunctionArn"], url.properties["InvokeMode"]) == (function.arn, "RESPONSE_STREAM")
    assert environment["AWS_LWA_INVOKE_MODE"] == "response_stream"
    assert environment["POCKETSOC_DAILY_TOKENS"] == core.environment("gateway")["POCKETSOC_DAILY_TOKENS"]
    assert re.fullmatch(r"arn:aws:lambda:us-east-1:\d+:layer:LambdaAdapterLayerX86:\d+", *function.properties["Layers"])
    assert (ROOT / function.properties["Handler"]).read_text().startswith("#!/bin/sh\n")
    assert "StreamUrl" in core.templates[function.stack]["Outputs"]


@pytest.mark.slow
def test_both_functions_get_the_assistants_prompts_in_a_layer(variants, variant):
    [layer] = variant.each("Lambda::LayerVersion")
    opt = variants / "variant" / f"asset.{layer.properties['Content']['S3Key'].removesuffix('.zip')}"

    for name in ("gateway", "stream"):
        assert layer.ref in variant.one("Lambda::Function", name).properties["Layers"]
        coach = load_assistants(opt / variant.environment(name)["POCKETSOC_ASSISTANTS_FILE"].removeprefix("/opt/"))[
            "coach"
        ]
        assert (coach.prompt, coach.max_tokens) == ((ROOT / "examples/prompts/coach.md").read_text().strip(), 600)


@pytest.mark.slow
def test_on_bedrock_a_model_that_mantle_lacks_brings_the_permission_to_invoke_it(variant):
    statements = json.dumps(Policies(variant).principal("stream").statements)

    assert all(action in statements for action in ("bedrock-mantle:CreateInference", "InvokeModelWithResponseStream"))
