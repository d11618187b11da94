"""Each release as a Parquet file in S3."""

import io

from functions.releases.ledger import Release
from shared.core.runtime import Runtime

FORMAT = 1


class Publisher:
    def __init__(self, runtime: Runtime, bucket: str) -> None:
        self._s3 = runtime.aws.client("s3")
        self._bucket = bucket

    def publish(self, release: Release) -> str:
        """One release always has the same name and content, so writing it again does no harm."""
        name = f"{release.month:%Y-%m}{'-partial' if release.partial else ''}-epsilon-{release.epsilon.normalize():f}"
        key = f"releases/v{FORMAT}/{release.budget}/{release.question}/{name}.parquet"
        self._s3.put_object(Bucket=self._bucket, Key=key, Body=to_parquet(release))
        return f"s3://{self._bucket}/{key}"


def to_parquet(release: Release) -> bytes:
    import pyarrow as pa  # Slow to import, and the report needs none of it.
    import pyarrow.parquet as pq

    text, day, price, number = pa.string(), pa.date32(), pa.decimal128(9, 8), pa.float64()
    columns = {"budget": text, "question": text, "month": day, "partial": pa.bool_(), "released_on": day}
    columns |= {"mechanism": text, "epsilon": price, "delta": price, "key": text, "value": number, "margin": number}
    rows = [{**dict(release), "budget": release.budget.value, **dict(cell)} for cell in release.cells]
    file = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(rows, pa.schema(columns)), file)
    return file.getvalue()
