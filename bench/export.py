"""An export's largest part and peak memory, for one history and for one four times as long."""

import json
import random
import tracemalloc

from pocketsoc.sandbox.isolation import isolate_process
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.visitor import Visitor
from shared.core.runtime import Runtime
from shared.store.store import Store

RECORD_COUNTS = (500, 2_000)
CHARACTERS_A_RECORD = 20_000


def plant(box: Sandbox, owner: str, count: int) -> None:
    env = {f"POCKETSOC_{name}": str(value) for name, value in box.store_env.items()}
    vault, noise = Store(Runtime(env, box.app.session(), box.now)).find_or_create(owner), random.Random(0)
    for number in range(count):
        key, text = f"memory#lasting#{number}", noise.randbytes(CHARACTERS_A_RECORD // 2).hex()
        sealed = vault.cipher().seal(json.dumps(text).encode(), record=key, field="text")
        vault.table.write(vault.table.put({"pk": owner, "sk": key, "format": 1, "sealed": {"text": sealed}}))


def export(person: Visitor) -> list[int]:
    """The size of each part."""
    sizes, cursor = [], person.call("GET", "/v1/account/export")["cursor"]
    while cursor:
        with person.http.stream(
            "POST",
            "/app/v1/account/export/parts",
            json={"cursor": cursor},
            headers={"authorization": f"Bearer {person.token}"},
        ) as part:
            sizes.append(sum(map(len, part.raise_for_status().iter_bytes())))
            cursor = part.headers.get("export-cursor")
    return sizes


def main() -> None:
    isolate_process()
    peaks = []
    for count in RECORD_COUNTS:
        with Sandbox() as box:
            person = Visitor(box)
            person.call("GET", "/v1/account/lock")  # So that the function's start is not counted.
            plant(box, person.pseudo_id, count)
            tracemalloc.start()
            sizes = export(person)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        print(
            f"{count * CHARACTERS_A_RECORD / 1e6:.0f} MB of text: {len(sizes)} parts, the largest "
            f"{max(sizes) / 1e6:.1f} MB; peak memory {peaks[-1] / 1e6:.0f} MB, the sandbox's own included"
        )
    print(f"peak memory, larger over smaller: {peaks[1] / peaks[0]:.2f}")


if __name__ == "__main__":
    main()
