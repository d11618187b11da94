"""Put a scrubbing proxy in front of Anthropic, OpenAI or a compatible server.

Point your SDK's base URL at it. The model reads tokens, and your app gets the real values back.
"""

import argparse
import logging
import os
import sys
from dataclasses import replace
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from pocketsoc.commands.serve import port_number
from pocketsoc.errors import CommandError
from shared.core import limits
from shared.pii.spans import EntityType

if TYPE_CHECKING:
    from pocketsoc.library.proxy.app import Proxy
    from shared.scrub import KnownEntity

DEFAULT_PORT = 8788


def _base_url(text: str) -> str:
    try:
        url = urlsplit(text)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and not set(text) & set("@?# "):
            return text
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("a base URL is like http://localhost:11434/v1, with no password or query")


def _positive(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError("a limit is a whole number above 0")
    return int(text)


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def configure(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, " (default: %(default)s)"
    add("--port", type=port_number, default=DEFAULT_PORT, help="0 picks a free one" + default)
    add("--host", default="127.0.0.1", help="the address to listen on; the proxy has no TLS or sign-in" + default)
    for vendor, url in (("anthropic", "https://api.anthropic.com"), ("openai", "https://api.openai.com/v1")):
        add(f"--{vendor}-url", type=_base_url, default=url, metavar="URL", help="as its SDK takes it" + default)
    add("--stand-ins", choices=["tokens", "names"], default="tokens", help="what replaces a name" + default)
    add("--max-body-bytes", type=_positive, default=limits.BODY_BYTES, metavar="N", help="of a request" + default)
    add("--max-characters", type=_positive, default=limits.SCAN_CHARACTERS, metavar="N", help="to scan" + default)
    lists = parser.add_argument_group("options of pocketsoc.protect, each of which may be repeated").add_argument
    lists("--known", action="append", default=[], metavar="[TYPE:]VALUE[=ALIAS...]", help="always hide this value")
    lists("--ignore", action="append", default=[], metavar="VALUE", help="never report this value")
    for flag, metavar, about in (
        ("--bucket", "TYPE", "blur AMOUNT or DATE for good"),
        ("--keep", "TYPE", "send this type as it is"),
        ("--allow-unscanned", "KIND", "send this kind of block or field without a scan, such as image"),
        ("--trust", "PART", "send your own system prompt (system) or tool definitions (tools) as they are"),
    ):
        lists(flag, action="append", type=_words, default=[], metavar=metavar, help=about)


def _known(entry: str) -> "KnownEntity":
    from shared.scrub import KnownEntity

    kind, colon, rest = entry.partition(":")
    typed = colon and kind.upper() in list(EntityType)
    value, *aliases = (rest if typed else entry).split("=")
    return KnownEntity(value, EntityType(kind.upper()) if typed else EntityType.PERSON, aliases)


def build(args: argparse.Namespace, hosts: set[str]) -> "Proxy":
    from pocketsoc.library.protection.options import engine_for
    from pocketsoc.library.proxy.app import Proxy

    bucket, keep, unscanned, trust = (
        [word for words in flag for word in words]
        for flag in (args.bucket, args.keep, args.allow_unscanned, args.trust)
    )
    bucket, keep = [word.upper() for word in bucket], [word.upper() for word in keep]
    try:
        engine = engine_for(map(_known, args.known), args.ignore, bucket, keep, unscanned, trust, args.stand_ins)
    except ValueError as error:
        raise CommandError(str(error)) from None
    # Loads the model and compiles the patterns, so that the first request does not wait for them.
    warm = engine.protect({"messages": [{"role": "user", "content": "Maria is 41."}]})
    warm.restorer.events({"type": "content_block_delta", "index": 0, "delta": {"type": "text_delta", "text": "["}})
    upstreams = {"anthropic": args.anthropic_url, "openai": args.openai_url}
    return Proxy(replace(engine, max_characters=args.max_characters), upstreams, args.max_body_bytes, hosts)


def run(args: argparse.Namespace) -> int:
    try:
        from pocketsoc.library.proxy.server import listen, loopback_names, server
    except ModuleNotFoundError as error:
        advice = 'Install pocketsoc[proxy]; in a clone: pip install ".[proxy]"'
        raise CommandError(f"this needs the proxy extra ({error.name} is missing). {advice}") from None
    try:
        listener = listen(args.host, args.port)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise CommandError(f"cannot listen on {args.host} port {args.port}: {reason}") from None
    with listener:
        hosts = loopback_names(listener)
        proxy = build(args, hosts)
        logging.basicConfig(format="%(asctime)s %(message)s")
        logging.getLogger("pocketsoc").setLevel(logging.INFO)
        if not hosts:
            print("Warning: other machines can call this proxy, and its traffic is not encrypted.", file=sys.stderr)
        url = f"http://{f'[{args.host}]' if ':' in args.host else args.host}:{listener.getsockname()[1]}"
        print(
            f"PocketSoc proxy ready at {url}\n"
            f"  ANTHROPIC_BASE_URL={url} goes to {args.anthropic_url}\n"
            f"  OPENAI_BASE_URL={url}/v1 goes to {args.openai_url}",
            flush=True,
        )
        server(proxy).run([listener])
    return 0
