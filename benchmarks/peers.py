"""Peers are no dependencies of the product, so each gets an environment of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path


def peer_python(name: str, *requirements: str) -> Path:
    home, uv = Path(__file__).parents[1] / ".venv" / "peers" / name, [sys.executable, "-m", "uv", "--quiet"]
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        subprocess.run([*uv, "venv", "--python", sys.executable, home], check=True)
    subprocess.run(
        [*uv, "pip", "install", "--compile-bytecode", "--python", python, *requirements], check=True
    )
    return python


def run_peer(python: Path, script: str, *arguments: object, cwd: Path | None = None) -> dict:
    """Run a script of this folder, whose last line of output is JSON."""
    command = [python, "-P", Path(__file__).with_name(script), *map(str, arguments)]
    printed = subprocess.run(command, check=True, capture_output=True, text=True, cwd=cwd).stdout
    return json.loads(printed.splitlines()[-1])
