"""A package's zip. Its libraries are zipped apart first, so a change to our own code rebuilds only that."""

import shutil
from collections import Counter
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from infra.bundling.cache import cached, copy_files, digest, remove
from infra.bundling.contents import files_of, lock_of
from infra.bundling.target import UNZIPPED_LIMIT, BundlingFailed
from infra.bundling.tools import compile_bytecode, install

AWS_SERVICES = frozenset({"dynamodb", "events", "kms", "lambda", "rds", "s3", "secretsmanager", "sqs", "sts"})
"""botocore describes some 400. Its own credential code may call STS."""
UNUSED = (
    *(".lock", "bin", "*.dist-info/RECORD", "**/__pycache__", "**/*.pyi"),
    *("numpy/**/tests", "numpy/_core/include", "numpy/f2py"),
    *("onnxruntime/quantization", "onnxruntime/tools", "onnxruntime/transformers"),
    "onnxruntime/capi/libonnxruntime.so.*",  # The C library. The Python extension holds a copy of its own.
    *("phonenumbers/carrierdata", "phonenumbers/geodata", "phonenumbers/tzdata"),
)
READABLE_FILE, RUNNABLE_FILE = 0o100644, 0o100755
"""Lambda runs the code as another user than its owner."""


def fingerprint(package: str) -> str:
    return digest([lock_of(package), *files_of(package)])


def zip_of(package: str) -> Path:
    return cached(f"{package}-{fingerprint(package)}.zip", partial(_build, package))


def check_size(package: str, archive: Path, limit: int = UNZIPPED_LIMIT) -> None:
    sizes: Counter[str] = Counter()
    with ZipFile(archive) as opened:
        for entry in opened.infolist():
            sizes[entry.filename.partition("/")[0]] += entry.file_size
    if sizes.total() >= limit:
        largest = ", ".join(f"{name} ({size / 2**20:.0f})" for name, size in sizes.most_common(4))
        raise BundlingFailed(
            f"{package} unzips to {sizes.total() / 2**20:.0f} MiB, and Lambda's limit is {limit / 2**20:.0f}. "
            f"The largest parts are {largest}. In infra/bundling, add what it never loads to UNUSED, or it to IMAGES."
        )


def _build(package: str, archive: Path) -> None:
    lock = lock_of(package)
    shutil.copyfile(cached(f"{package}-libraries-{digest([lock])}.zip", partial(_build_libraries, lock)), archive)
    copy_files(files_of(package), folder := archive.with_name("code"))
    _compile_into(archive, folder)
    check_size(package, archive)


def _build_libraries(lock: Path, archive: Path) -> None:
    install(lock, folder := archive.with_name("libraries"))
    services = [path for path in folder.glob("botocore/data/*") if path.is_dir() and path.name not in AWS_SERVICES]
    for path in (*services, *(path for pattern in UNUSED for path in folder.glob(pattern))):
        if path.exists():  # It may have gone with its folder.
            remove(path)
    _compile_into(archive, folder)


def _compile_into(archive: Path, folder: Path) -> None:
    compile_bytecode(folder)
    with ZipFile(archive, "a") as opened:
        for file in sorted(path for path in folder.rglob("*") if path.is_file()):
            entry = ZipInfo(file.relative_to(folder).as_posix())
            entry.external_attr = (RUNNABLE_FILE if file.suffix == ".sh" else READABLE_FILE) << 16
            opened.writestr(entry, file.read_bytes(), ZIP_DEFLATED, compresslevel=1)
