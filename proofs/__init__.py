"""The claim language, the kernel, and verdicts on the papers' and users' claims."""

from typing import TYPE_CHECKING, Any

from ..symbolic.lazy import export_lazily

_EXPORTS: dict[str, str] = {
    "check": "judging.verifying",
    "verify": "judging.verifying",
    "replay": "judging.replaying",
    "derive": "deriving.asking",
    "Derivation": "deriving.derivation",
    "value": "values.asking",
    "Verdict": "verdicts",
}
__all__ = list(_EXPORTS)
export_lazily(__name__, _EXPORTS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
