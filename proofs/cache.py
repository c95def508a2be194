"""What searches found, kept between runs as files of JSON. Whoever reads one must check it again.

A folder that cannot be read or written is the same as an empty one.
"""

import json
import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

_FORMAT = 1
_MAX_BYTES = 50 << 20
_FILES_PER_FOLDER = 100  # of which there are 256


def digest(data: object) -> str:
    return sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _path(key: object) -> Path:
    name = digest([_FORMAT, key])
    folder = os.environ.get("FROBENIUS_CACHE") or user_cache_path("frobenius", appauthor=False)
    return Path(folder, "found", name[:2], f"{name}.json")


def recall(key: object) -> Any:
    """What was kept under `key`, or None. Both are what JSON can hold."""
    with suppress(OSError, ValueError, LookupError, TypeError, RuntimeError):
        path = _path(key)
        if path.is_file() and path.stat().st_size <= _MAX_BYTES:
            entry = json.loads(path.read_bytes())
            if entry["sha256"] == digest([path.name, entry["content"]]):
                return entry["content"]
    return None


def keep(key: object, content: object) -> None:
    with suppress(OSError, ValueError, RuntimeError):
        path = _path(key)
        entry = {"format": _FORMAT, "sha256": digest([path.name, content]), "content": content}
        path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        # Not `atomic_writer`, which follows a link to wherever it leads.
        draft = path.with_stem(path.stem[:-16] + os.urandom(8).hex())
        draft.write_text(json.dumps(entry, separators=(",", ":")), encoding="ascii")
        draft.replace(path)
        ours = sorted(path.parent.glob("?" * 64 + ".json"), key=os.path.getmtime)
        for old in ours[:-_FILES_PER_FOLDER]:
            old.unlink()
