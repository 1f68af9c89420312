"""Time whole processes, side by side."""

import os
import shutil
import statistics
import subprocess
import sys

from tests.support import plugin_environment

ROUNDS = 5
# A process inherits its parent's peak memory, so a small one does the measuring.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr);"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def compare(work, *commands, rounds=ROUNDS):
    """Run commands in turn, after one round of warming. Give the median seconds and peak MB of each."""
    results = [[] for _ in commands]
    for _ in range(rounds + 1):
        for own, command in zip(results, commands):
            shutil.rmtree(work / "out", ignore_errors=True)
            (work / "out").mkdir()
            done = subprocess.run(
                [sys.executable, "-S", "-c", _MEASURE, *map(str, command)],
                cwd=work / "out",
                env=_environment(command),
                capture_output=True,
                text=True,
            )
            if done.returncode:
                sys.exit(f"{command} failed:\n{done.stderr}")
            own.append([*map(float, done.stdout.split())])
    return [
        (statistics.median(s for s, _ in own[1:]), max(m for _, m in own) / 1000) for own in results
    ]


def _environment(command):
    """Offer the plugin only where it is timed. Otherwise ogr2ogr starts Python just to ask it."""
    if any(str(word).startswith("PySDTS:") for word in command):
        return plugin_environment()
    return {**os.environ, "GDAL_PYTHON_DRIVER_PATH": os.devnull}


def show(name, ours, theirs=None, rival="built-in"):
    line = f"{name}: {ours[0]:.2f} s, {ours[1]:.0f} MB"
    if theirs:
        line += f"; {rival} {theirs[0]:.2f} s; speed {theirs[0] / ours[0]:.2f}"
    print(line, flush=True)
