"""A sweep's file: a header, then one line of JSON for each finding, appended as it arrives."""

import hashlib
import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from ...numeric.files.stored import check_format_number
from ...symbolic.errors import InputError
from .question import Finding, Outcome, Point, spelled

FORMAT = 1
_SECONDS_BETWEEN_SYNCS = 1.0
_LONGEST_HEADER = 1 << 24
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)

_Key = tuple[tuple[str, str], ...]


@contextmanager
def open_journal(path: Path, identity: Mapping[str, object]) -> Iterator["Journal"]:
    """Start or resume the file of one sweep, which no other sweep can open meanwhile."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file, so a sweep could not resume from it")
    with path.open("a+b") as file, _locked(path):
        yield Journal(path, file, identity)
        os.fsync(file.fileno())


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops this lock when the process dies, however it dies."""
    target = path.resolve()
    beside = target.with_name(f".{target.name}.lock")
    lock = FileLock(beside, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another sweep is writing to {path}") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and there the release removes it
            beside.unlink()
        lock.release()


def fingerprint(identity: Mapping[str, object]) -> str:
    """A few characters that tell one sweep's file name from another's."""
    return hashlib.sha256(_line(identity)).hexdigest()[:8]


def record(point: Point, finding: Finding) -> dict[str, object]:
    """A finding as JSON."""
    optional = {"values": dict(finding.values), "message": finding.message}
    required = {"point": spelled(point), "outcome": finding.outcome.value}
    return {**required, **{name: value for name, value in optional.items() if value}}


class Journal:
    """The findings of an open file. Where a point appears twice, the later line counts."""

    def __init__(self, path: Path, file: BinaryIO, identity: Mapping[str, object]) -> None:
        self._path, self._file = path, file
        self._findings: dict[_Key, Finding] = {}
        self._synced = time.monotonic()
        header = _line({"format": FORMAT, "sweep": identity})
        file.seek(0)
        first = file.readline(_LONGEST_HEADER)
        if first != header and header.startswith(first):  # new, or torn in its header
            self._write(header[len(first) :])
        else:
            self._check_header(first, json.loads(header)["sweep"])
            self._read_findings()

    def finding_at(self, point: Point) -> Finding | None:
        return self._findings.get(_key(spelled(point)))

    def append(self, point: Point, finding: Finding) -> None:
        self._write(_line(record(point, finding)))
        self._findings[_key(spelled(point))] = finding

    def _write(self, data: bytes) -> None:
        self._file.write(data)
        self._file.flush()
        if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def _check_header(self, line: bytes, identity: object) -> None:
        advice = "choose another file with --out"
        try:
            header = json.loads(line)
            version, stored = header["format"], header["sweep"]
        except _DAMAGE:
            raise InputError(f"{self._path} is not a sweep's file; {advice}") from None
        try:
            check_format_number(version, FORMAT)
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None
        if stored != identity:
            raise InputError(
                f"{self._path} holds a different sweep, {json.dumps(stored)}; {advice}"
            )

    def _read_findings(self) -> None:
        for number, line in enumerate(self._file, start=2):
            if line.isspace():
                continue
            try:
                key, finding = _parse(json.loads(line))
            except _DAMAGE:
                if line.endswith(b"\n"):
                    raise InputError(
                        f"line {number} of {self._path} is damaged; "
                        "delete that line, and its point will be done again"
                    ) from None
                self._file.truncate(self._file.tell() - len(line))  # torn by an interruption
                break
            self._findings[key] = finding
        self._file.seek(-1, os.SEEK_END)
        if self._file.read(1) != b"\n":
            self._write(b"\n")


def _parse(entry: Any) -> tuple[_Key, Finding]:
    values = {name: (low, high) for name, (low, high) in entry.get("values", {}).items()}
    for low, high in values.values():
        if not Decimal(low) <= Decimal(high):
            raise ValueError("an empty interval")
    key = _key({name: str(value) for name, value in entry["point"].items()})
    return key, Finding(Outcome(entry["outcome"]), values, str(entry.get("message", "")))


def _key(point: Mapping[str, str]) -> _Key:
    return tuple(sorted(point.items()))


def _line(document: Mapping[str, object]) -> bytes:
    return json.dumps(document).encode() + b"\n"
