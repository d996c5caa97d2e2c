"""Tries an installed wheel, on copies of the examples outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import roundsym

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    for folder in ["models", "examples"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def test_a_scan_needs_no_other_tool(monkeypatch):
    monkeypatch.setenv("PATH", "")
    report = roundsym.scan(Path("models/blocks/bridge.v"))
    assert (report.verdict, report.faults, bool(report)) == ("fails", ["wr.pick"], False)
    assert roundsym.scan("models/blocks/bridge.v", parameters={"FAIR": 1}, strict=True)


def test_bad_input_is_an_error():
    with pytest.raises(roundsym.Error, match="absent.v"):
        roundsym.scan("absent.v")


def test_reports_keep_to_the_published_schema():
    schema = json.loads((ROOT / "docs/report.schema.json").read_text())
    slots = "models/round-robin.rsm"
    for report in [
        roundsym.scan("models/blocks/switch.v", save="roundsym.toml"),
        roundsym.run("test"),
        roundsym.run("check", "models/circuits/dma-arbiter.aag"),
        roundsym.run("sym", slots, k=2),
        roundsym.run("sym", slots),
        roundsym.run("group", slots, k=3),
        roundsym.run("info", slots),
    ]:
        jsonschema.validate(report.json, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**report.json, "verdict": "perhaps"}, schema)


@pytest.mark.parametrize("fair", [0, 1])
def test_fusesoc_fails_exactly_on_the_faulty_design(fair):
    shutil.copy("models/blocks/bridge.v", "examples/fusesoc")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = (
        f"fusesoc --cores-root examples/fusesoc run --build --target fairness bridge --FAIR {fair}"
    )
    ran = subprocess.run(
        command.split(),
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert (ran.returncode == 0) == bool(fair), ran.stdout + ran.stderr
    assert ("none starves" if fair else "wr.pick STARVES") in ran.stdout
