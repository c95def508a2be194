"""Every example in the manual and in the docstrings runs, and shows its real output.

A page runs from top to bottom in one empty folder. `pycon` blocks are doctests that share their
names. In `console` blocks each `$ command` is followed by what it prints on both streams, with
`...` for text left out; `$ echo $?` shows the last exit status. A block that follows the line
`<!-- file: name -->` is written to that file.
"""

import doctest
import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import pytest

from frobenius.cli.main import run

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MODULES = [
    ".".join(("frobenius", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__")
    for package in ("symbolic", "numeric", "proofs", "cli")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
QUOTED = re.compile(r"'[^']*'|\"[^\"$`]*\"")


def run_command(command, last_status):
    """The exit status and the output. A plain `frobenius …` runs in this process, for speed."""
    command = command.replace("make verify", "frobenius verify")  # all it does, once installed
    if command.startswith("frobenius ") and not re.search(r"[|<>;&$*`]", QUOTED.sub("", command)):
        output = io.StringIO()
        with redirect_stdout(output), redirect_stderr(output):
            status = run(shlex.split(command.replace("\\\n", ""), comments=True)[1:])
        return status, output.getvalue()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", f"(exit {last_status}); {command}"],
        env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )
    return done.returncode, done.stdout


def console_faults(block):
    if not block.startswith("$ "):
        yield f"a console block must start with a command:\n{block}"
    status = 0
    for command, shown in COMMAND.findall(block):
        status, printed = run_command(command, status)
        if not doctest.OutputChecker().check_output(shown, printed, FLAGS):
            yield f"$ {command}\nThe page shows:\n{shown}The command prints:\n{printed}"
        elif status and shown.strip() in ("", "...") and "$?" not in block:
            yield f"$ {command}\nfails with status {status}, unseen:\n{printed}"


def doctest_faults(test):
    report = []
    doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(
        test, out=report.append, clear_globs=False
    )
    return report


def page_faults(text, name):
    faults, names = [], {"__name__": "__main__"}
    for found in BLOCK.finditer(text):
        file, language, block = found.groups()
        if file:
            Path(file).write_text(block, encoding="utf-8")
        elif language == "console":
            faults += console_faults(block)
        elif language == "pycon":
            line = text.count("\n", 0, found.start(3))
            test = doctest.DocTestParser().get_doctest(block, names, name, name, line)
            faults += doctest_faults(test)
            names = test.globs
    return faults


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("FROBENIUS_TRACEBACK", "1")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page):
    if faults := page_faults(page.read_text(encoding="utf-8"), page.name):
        pytest.fail("\n".join(faults), pytrace=False)


@pytest.mark.parametrize("module", MODULES)
def test_docstrings(module):
    tests = doctest.DocTestFinder().find(import_module(module))
    if faults := [fault for test in tests for fault in doctest_faults(test)]:
        pytest.fail("\n".join(faults), pytrace=False)


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("```pycon\n>>> x = 2\n```\n```pycon\n>>> x + 1\n3\n```", False),
        ("```pycon\n>>> 1 + 1\n3\n```", True),
        ("<!-- file: a.txt -->\n```text\nhello\n```\n```console\n$ cat a.txt\nhello\n```", False),
        ("```console\n$ echo hello\ngoodbye\n```", True),
        ("```console\n$ frobenius --nonsense\n...\n```", True),
        ("```console\n$ frobenius --nonsense\n...\n$ echo $?\n2\n```", False),
    ],
)
def test_wrong_examples_are_caught(text, wrong):
    assert bool(page_faults(text, "example")) == wrong
