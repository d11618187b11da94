"""What the CDK command line runs. `--context settings=FILE` names a settings file other than deploy.toml."""

import sys
from pathlib import Path

from infra.app import build, new_app
from infra.settings import EXAMPLE, USUAL, BadSettingsFile, load


def main() -> None:
    app = new_app()
    path = Path(app.node.try_get_context("settings") or (USUAL if USUAL.exists() else EXAMPLE))
    if path == EXAMPLE:
        print(f"There is no {USUAL.name}, so these stacks have the values of {EXAMPLE.name}.", file=sys.stderr)
    try:
        settings = load(path)
    except BadSettingsFile as fault:
        sys.exit(str(fault))
    if settings.bridge_url.endswith(".invalid"):
        print("Nobody can sign in until identity.bridge_url is set, which `pocketsoc deploy` does.", file=sys.stderr)
    build(app, settings)
    app.synth()


main()
