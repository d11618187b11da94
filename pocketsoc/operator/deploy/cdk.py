"""Runs the CDK command line. Each command is printed first, and its output and questions reach the terminal."""

import shlex
import subprocess
import sys
from pathlib import Path

from infra import NODE
from infra.settings import ROOT
from pocketsoc.errors import CommandError
from pocketsoc.operator.deploy.accounts import Account
from pocketsoc.operator.isolation.deployment import Deployment

INSTALLED = ROOT / "node_modules" / "aws-cdk" / "bin" / "cdk"


class Cdk:
    def __init__(self, settings_file: Path, assembly: Path, executable: str | None, *, dry_run: bool) -> None:
        if executable is None and not INSTALLED.exists():
            raise CommandError("the CDK command line is not installed. `make deploy` installs it and runs this")
        self._program = [executable] if executable else [NODE, str(INSTALLED)]
        self._settings_file, self._assembly, self._dry_run = settings_file.resolve(), assembly.resolve(), dry_run

    def synthesise(self) -> Deployment:
        """A dry run lists the stacks instead, which writes the same templates and builds no code."""
        verb = ["list"] if self._dry_run else ["synth", "--quiet"]
        app = f'"{sys.executable}" -m infra'
        self._run(*verb, "--app", app, "--context", f"settings={self._settings_file}", "--output", str(self._assembly))
        return Deployment.read(self._assembly)

    def bootstrap(self, account: Account) -> None:
        self._change(account, "bootstrap", f"aws://{account.id}/{account.region}", "--termination-protection")

    def deploy(self, stack: str, account: Account, *, rollback: bool, ask: bool) -> None:
        """With `ask`, CDK shows any widening of access and waits for a yes."""
        options = ["--exclusively", "--require-approval", "broadening" if ask else "never"]
        self._change(account, "deploy", stack, *options, *([] if rollback else ["--no-rollback"]))

    def _change(self, account: Account, *arguments: str) -> None:
        arguments = (*arguments, "--app", str(self._assembly), "--profile", account.profile)
        if self._dry_run:
            print(f"Would run: cdk {shlex.join(arguments)}")
        else:
            self._run(*arguments)

    def _run(self, *arguments: str) -> None:
        print(f"$ cdk {shlex.join(arguments)}", flush=True)
        try:
            failed = subprocess.run([*self._program, *arguments], cwd=ROOT, check=False).returncode
        except OSError as error:
            raise CommandError(f"cannot run {self._program[0]}: {error.strerror}") from None
        if failed:
            raise CommandError(
                f"`cdk {arguments[0]}` failed, and its output above says why. Mend that and run this again: "
                "what was finished is kept"
            )
