"""Which of the project's files a package needs."""

import sys
from functools import cache
from pathlib import Path

import grimp

from infra.bundling.target import ROOT, BundlingFailed

OURS = ("functions", "shared")
DATA_FOLDERS = {
    "shared.analytics.migrate": "shared/analytics/migrations",
    "shared.pii.classifier": "shared/pii/model",
    "shared.screening.crisis_phrases": "shared/screening/crisis",
}
"""By the module that reads each."""


def files_of(package: str) -> list[Path]:
    """Its own folder, the modules of shared/ that it imports, and their data. All are relative to the project."""
    modules = [module for module in _reached_by(package) if _is_ours(module)]
    folders = [f"functions/{package}", *(DATA_FOLDERS[module] for module in modules if module in DATA_FOLDERS)]
    files = {*map(_source, modules), *(file for folder in folders for file in files_under(ROOT / folder))}
    return sorted(file.relative_to(ROOT) for file in files)


def libraries_of(package: str) -> set[str]:
    """The top-level names that it imports from outside the project and the standard library."""
    return {module for module in _reached_by(package) if not _is_ours(module)} - sys.stdlib_module_names


def lock_of(package: str) -> Path:
    if not (lock := ROOT / "requirements" / f"{package}.txt").exists():
        raise BundlingFailed(f"There is no {lock.name}. Add the group {package} to pyproject.toml and run `make lock`.")
    return lock


def files_under(folder: Path) -> list[Path]:
    """Without bytecode, or hidden files such as a developer's .env."""

    def wanted(file: Path) -> bool:
        return not any(part.startswith(".") or part == "__pycache__" for part in file.relative_to(folder).parts)

    return [file for file in folder.rglob("*") if file.is_file() and wanted(file)]


@cache
def _graph() -> grimp.ImportGraph:
    return grimp.build_graph(*OURS, include_external_packages=True, exclude_type_checking_imports=True, cache_dir=None)


def _reached_by(package: str) -> set[str]:
    """It starts from every module of the folder, since routes are found by listing one."""
    reached: set[str] = set()
    waiting = _graph().find_descendants(f"functions.{package}")
    while waiting:
        reached.add(module := waiting.pop())
        parent = module.rpartition(".")[0]  # Importing a module runs its package's __init__ too.
        waiting |= {*_graph().find_modules_directly_imported_by(module), parent or module} - reached
    return reached


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in OURS


def _source(module: str) -> Path:
    path = ROOT.joinpath(*module.split("."))
    return file if (file := path / "__init__.py").exists() else path.with_suffix(".py")
