"""The code assets of the functions. A package is a folder of functions/. docs/deploying.md is the manual."""

from typing import TYPE_CHECKING, Any

from infra.bundling.target import IMAGES, RDS_CA_FILE

__all__ = ["ARCHITECTURE", "IMAGES", "RDS_CA_FILE", "RUNTIME", "code_for", "image_for"]

if TYPE_CHECKING:
    from infra.bundling.assets import ARCHITECTURE, RUNTIME, code_for, image_for
else:

    def __getattr__(name: str) -> Any:
        """Importing CDK starts Node and takes seconds, which the other modules here do not need."""
        if name not in __all__:
            raise AttributeError(name)
        from infra.bundling import assets

        return getattr(assets, name)
