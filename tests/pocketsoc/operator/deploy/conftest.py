import socket
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

from infra.settings import EXAMPLE
from pocketsoc.cli import main
from pocketsoc.operator.deploy import deployer
from pocketsoc.operator.doctor.endpoint import Site
from tests.infra.conftest import assembly  # noqa: F401
from tests.pocketsoc.operator.deploy.aws import Aws
from tests.pocketsoc.operator.deploy.cdk_stand_in import CdkStandIn


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    """The templates' URLs look like real ones."""
    resolve = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        assert host in ("127.0.0.1", "localhost"), host
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture
def aws(tmp_path, monkeypatch):
    aws = Aws()
    (credentials := tmp_path / "credentials").write_text(aws.profiles())
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(credentials))
    monkeypatch.setenv("CDK_DOCKER", "true")
    with closing(aws.server):
        yield aws


@pytest.fixture
def cdk(aws, assembly, tmp_path):  # noqa: F811
    stand_in = CdkStandIn(aws, assembly.parent, tmp_path)
    with closing(stand_in.server):
        yield stand_in


@pytest.fixture
def settings(aws, tmp_path):
    """The example as a newcomer fills it in. `settings.edit(old, new)` changes it further."""
    (path := tmp_path / "my deploy.toml").write_text(EXAMPLE.read_text())

    def edit(old, new):
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    edit("111111111111", aws.ids["identity"])
    edit("222222222222", aws.ids["app"])
    edit(".example.com", ".journal.test")
    edit('price_plus = "plus", price_pro', 'price_1Q = "plus", price_2Q')
    return SimpleNamespace(path=path, edit=edit)


@pytest.fixture
def examined(box, monkeypatch):
    """What doctor was asked to examine. It then examines the sandbox instead."""
    asked, real = [], deployer.Examination

    def of_the_sandbox(**given):
        asked.append(examination := real(**given))
        urls = {"bridge": box.bridge_api.url, "app": box.app_api.url, "clerk": box.stand_ins["clerk"].url}
        urls["stream"] = f"{box.url}/stream"
        return replace(examination, **{name: Site(name, url, "") for name, url in urls.items()})

    monkeypatch.setattr(deployer, "Examination", of_the_sandbox)
    monkeypatch.setattr(box.door, "guests", ["https://app.journal.test"])
    return asked


@pytest.fixture
def deploy(cdk, settings, examined, tmp_path, monkeypatch, capfd):
    def run(*flags, typed=None, pasted=()):
        """Returns the exit status and all that was printed. Without `typed` there is no terminal."""
        visible, hidden = list(typed or ()), list(pasted)
        cdk.has_terminal = typed is not None
        monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: cdk.has_terminal))
        monkeypatch.setattr("builtins.input", lambda _: visible.pop(0))
        monkeypatch.setattr("getpass.getpass", lambda _: hidden.pop(0))
        where = ["--settings", str(settings.path), "--output", str(tmp_path / "cdk.out"), "--cdk", str(cdk.path)]
        status = main(["deploy", *where, *flags])
        printed = "".join(capfd.readouterr())
        assert visible == hidden == [], printed
        return status, printed

    return run
