"""The streaming function's public URL, and the layer that carries the assistants' prompts."""

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from aws_cdk import CfnOutput, Stack, aws_lambda

from infra.model_settings import Assistant
from infra.parts.functions import Function
from shared.core.settings import PREFIX

WEB_ADAPTER = "arn:aws:lambda:{region}:753240598075:layer:LambdaAdapterLayerX86:28"
"""AWS publishes this layer. A version of a layer never changes."""
WEB_ADAPTER_SETTINGS = {"AWS_LAMBDA_EXEC_WRAPPER": "/opt/bootstrap", "AWS_LWA_INVOKE_MODE": "response_stream"}
START_SCRIPT = "functions/pii_gateway/stream/run.sh"


def serve_streams(function: Function, reserved_concurrency: int | None) -> None:
    """The adapter runs the handler as a script that starts a web server. The function checks the token, and CORS."""
    stack, made = Stack.of(function), function.function
    adapter = WEB_ADAPTER.format(region=stack.region)
    made.add_layers(aws_lambda.LayerVersion.from_layer_version_arn(function, "WebAdapter", adapter))
    for name, value in WEB_ADAPTER_SETTINGS.items():
        made.add_environment(name, value)
    resource = made.node.default_child
    assert isinstance(resource, aws_lambda.CfnFunction)
    resource.handler = START_SCRIPT
    if resource.reserved_concurrent_executions is None:  # A paused deployment keeps its zero.
        resource.reserved_concurrent_executions = reserved_concurrency
    url = made.add_function_url(
        auth_type=aws_lambda.FunctionUrlAuthType.NONE, invoke_mode=aws_lambda.InvokeMode.RESPONSE_STREAM
    )
    CfnOutput(stack, "StreamUrl", value=url.url)


def give_assistants(assistants: Mapping[str, Assistant], *functions: Function) -> None:
    """A layer, since Lambda allows only 4 KB of settings, and a changed prompt then needs no new zip."""
    if not assistants:
        return
    with TemporaryDirectory() as scratch:
        write_assistants(assistants, Path(scratch, "assistants"))
        layer = aws_lambda.LayerVersion(Stack.of(functions[0]), "Assistants", code=aws_lambda.Code.from_asset(scratch))
    for function in functions:
        function.function.add_layers(layer)
        function.function.add_environment(f"{PREFIX}ASSISTANTS_FILE", "/opt/assistants/assistants.toml")


def write_assistants(assistants: Mapping[str, Assistant], folder: Path) -> None:
    lines, files = [], {}
    for name, assistant in assistants.items():
        fields = assistant.model_dump(exclude_none=True) | {"prompt_file": f"{name}.txt"}
        lines += [f"[assistants.{name}]", *(f"{key} = {json.dumps(value)}" for key, value in fields.items())]
        files[f"{name}.txt"] = assistant.prompt
    folder.mkdir()
    for name, text in (files | {"assistants.toml": "\n".join(lines)}).items():
        (folder / name).write_bytes(text.encode())
        (folder / name).chmod(0o644)  # Lambda reads it as another user.
