from functions.pii_gateway.delete_thread import delete_thread
from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.http.routes import Routes

routes = Routes(signed_in)


@routes("DELETE /v1/threads/{threadId}", status=204)
def remove_thread(call: GatewayCall, thread_id: str) -> None:
    """Delete a thread with its messages, attachments, feedback and record. One anonymous usage snapshot is kept."""
    delete_thread(call, thread_id)
