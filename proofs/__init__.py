"""The claim language, the kernel, and verdicts on the papers' and users' claims."""

from ..symbolic.lazy import lazy_exports

_EXPORTS: dict[str, str] = {
    "check": "judging",
    "verify": "judging",
    "replay": "replaying",
    "Verdict": "verdicts",
}
__all__ = list(_EXPORTS)
__getattr__ = lazy_exports(__name__, _EXPORTS)
