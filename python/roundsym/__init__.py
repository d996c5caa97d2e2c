"""Runs the roundsym program, and returns its reports.

    report = roundsym.scan("crossbar.f", top="crossbar", parameters={"N": 4})
    assert report.holds, report.faults

A keyword is a long flag with `_` for `-`. `True` gives a flag without a value, a list repeats the
flag, and a tuple gives it several values.
"""

import json
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

__all__ = ["Error", "Report", "run", "scan"]

Word = str | int | float | os.PathLike[str]
Use = Word | tuple[Word, ...]
Option = bool | None | Use | list[Use] | Mapping[str, Word]
Verdict = Literal["holds", "fails", "unknown"]


class Error(Exception):
    """The usage or the input is bad, or the program did not finish."""


@dataclass(frozen=True)
class Report:
    """What one command has answered."""

    command: tuple[str, ...]
    json: dict[str, Any]

    @property
    def verdict(self) -> Verdict | None:
        """None if the command claims nothing, as `fair` without a limit."""
        verdict: Verdict | None = self.json.get(
            "verdict", self.json.get("fairness", {}).get("verdict")
        )
        return verdict

    @property
    def holds(self) -> bool:
        return self.verdict == "holds"

    @property
    def faults(self) -> list[str]:
        """The arbiters and masters of a scan that lock, or starve without being allowed to."""
        return [
            entry["instance"] if "instance" in entry else entry["name"]
            for entry in self.json.get("arbiters", []) + self.json.get("masters", [])
            if entry["verdict"] == "locks" or entry["verdict"] == "starves" and not entry["allowed"]
        ]

    def __bool__(self) -> bool:
        """So that `assert report` cannot pass on a failure."""
        return self.holds


def run(command: str, /, *models: Word, **options: Option) -> Report:
    """Runs any command that has `--json`. A failure or an unknown is a report, and no error."""
    flags = [word for name, value in options.items() for word in _flag(name, value)]
    words = (command, *flags, "--json", "--", *map(_word, models))
    ran = subprocess.run([_program(), *words], capture_output=True, encoding="utf-8", check=False)
    if ran.returncode not in (0, 1, 3):
        raise Error(ran.stderr.strip() or f"roundsym ended with status {ran.returncode}")
    return Report(words, json.loads(ran.stdout))


def scan(design: Word, /, **options: Option) -> Report:
    """Finds the arbiters and masters of a block, and whether any can starve."""
    return run("scan", design, **options)


def _word(value: Word) -> str:
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _flag(name: str, value: Option) -> Iterator[str]:
    short = {"parameters": "P", "defines": "D"}.get(name, name)
    flag = f"-{short}" if len(short) == 1 else "--" + name.replace("_", "-")
    if value is None or isinstance(value, bool):
        yield from [flag] if value else []
    elif isinstance(value, Mapping):
        for key, own in value.items():
            yield from (flag, f"{key}={_word(own)}")
    elif isinstance(value, list):
        for use in value:
            yield from _flag(name, use)
    elif isinstance(value, tuple):
        yield from (flag, *map(_word, value))
    else:
        yield f"{flag}={_word(value)}"


def _program() -> str:
    """The one that was installed with this module, even if its folder is not on the PATH."""
    schemes = [sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")]
    folders = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
    found = shutil.which("roundsym", path=os.pathsep.join(folders + os.get_exec_path()))
    if found is None:
        raise Error("the roundsym program is not installed")
    return found
