"""Stripe's two hosted pages. A browser opens the URL and presses the button; a script sends a POST to the same URL."""

from collections.abc import Callable
from html import escape

from pocketsoc.sandbox.front_door import Control
from pocketsoc.sandbox.loopback import json_response
from pocketsoc.sandbox.stand_ins.stripe import Object, Refused, StripeStandIn
from shared.core.errors import NotFound, Problem
from shared.http.request import Request
from shared.http.response import Response

PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>
<body style="font: 1.1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 4rem auto; padding: 0 1rem">
<main><h1>{title}</h1><p>This page stands in for Stripe's. No card is asked for and no money moves.</p>
<form method="post"><button style="font: inherit; padding: .5rem 1rem">{button}</button></form>
<p><a href="{back}">Go back</a></p></main>
"""


def stripe_pages(stripe: StripeStandIn) -> dict[str, Control]:
    def control(kind: str, answer: Callable[[Request, Object], Response]) -> Control:
        def respond(request: Request) -> Response:
            if not (sessions := stripe.all(kind, id=request.path["id"])):
                raise NotFound
            return answer(request, sessions[0])

        return respond

    def show_checkout(_: Request, session: Object) -> Response:
        return _page("Checkout", f"Subscribe to {session['price']}", session["cancel_url"])

    def complete(request: Request, session: Object) -> Response:
        try:
            stripe.complete_checkout(session["id"])
        except Refused:
            raise Problem(409, "checkout_not_open", "This checkout was completed or has expired.") from None
        return _done(request, "complete", session["success_url"])

    def show_portal(_: Request, session: Object) -> Response:
        return _page("Billing portal", "Cancel the subscription", session["return_url"])

    def cancel(request: Request, session: Object) -> Response:
        stripe.cancel_subscriptions(session["customer"])
        return _done(request, "canceled", session["return_url"])

    return {
        "GET /sandbox/checkout/{id}": control("checkout.session", show_checkout),
        "POST /sandbox/checkout/{id}": control("checkout.session", complete),
        "GET /sandbox/portal/{id}": control("billing_portal.session", show_portal),
        "POST /sandbox/portal/{id}": control("billing_portal.session", cancel),
    }


def _page(title: str, button: str, back: str) -> Response:
    page = PAGE.format(title=title, button=escape(button), back=escape(back))
    return Response(200, page.encode(), "text/html; charset=utf-8", {"x-frame-options": "DENY"})


def _done(request: Request, status: str, return_url: str) -> Response:
    if "text/html" in request.headers.get("accept", ""):
        return Response(303, headers={"location": return_url})
    return json_response({"status": status})
