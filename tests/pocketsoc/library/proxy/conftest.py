import argparse
import threading
from contextlib import ExitStack, contextmanager

import pytest

from pocketsoc.commands import proxy as command
from pocketsoc.library.proxy.server import listen, loopback_names, server
from tests.pocketsoc.library.proxy.clients import Chat, Messages, Responses
from tests.pocketsoc.library.proxy.upstream import Handler, Upstream


def upstream_flags(upstream):
    return ["--anthropic-url", f"{upstream.url}/anthropic", "--openai-url", f"{upstream.url}/openai/v1/"]


@contextmanager
def running(upstream, *flags):
    parser = argparse.ArgumentParser()
    command.configure(parser)
    args = parser.parse_args([*upstream_flags(upstream), *flags])
    with listen(args.host, 0) as listener:
        uvicorn = server(command.build(args, loopback_names(listener)))
        thread = threading.Thread(target=uvicorn.run, args=([listener],), daemon=True)
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        uvicorn.should_exit = True
        thread.join()


@pytest.fixture(scope="package")
def _upstream():
    with Upstream(("127.0.0.1", 0), Handler) as upstream:
        upstream.reset()
        threading.Thread(target=upstream.serve_forever, args=(0.05,), daemon=True).start()
        yield upstream
        upstream.shutdown()


@pytest.fixture
def upstream(_upstream):
    _upstream.reset()
    return _upstream


@pytest.fixture(scope="package")
def proxy(_upstream):
    """The URL of a proxy to which Ines is known, so that these tests do not depend on the classifier."""
    with running(_upstream, "--known", "Ines", "--known", 'Tom "T" Reyes') as url:
        yield url


@pytest.fixture
def new_proxy(upstream):
    with ExitStack() as stack:
        yield lambda *flags: stack.enter_context(running(upstream, *flags))


@pytest.fixture(scope="package", params=[Messages, Chat, Responses])
def _api(request, proxy):
    return request.param(proxy)


@pytest.fixture(params=["whole", "streamed"])
def api(request, _api, upstream):
    """Each API's real SDK, pointed at the proxy."""
    _api.streamed = request.param == "streamed"
    return _api
