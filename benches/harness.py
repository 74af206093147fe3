"""Times whole processes, and generates their inputs from fixed seeds."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

KNEESCOPE: str = os.environ.get("KNEESCOPE", str(Path(__file__).parent.parent / "target" / "release" / "kneescope"))
OBJECTS: int = 1_000_000
CHUNK: int = 10_000_000
RECORD = np.dtype([("time", "<u4"), ("id", "<u8"), ("size", "<u4"), ("next", "<i8")])


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:6.0f} MB"


def run_once(command: list[str], feed: Iterable[bytes] = ()) -> Run:
    with tempfile.NamedTemporaryFile("r") as memory, tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        timed = ["time", "-f", "%M", "-o", memory.name, *command]
        with subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=output, stderr=subprocess.DEVNULL) as process:
            assert process.stdin is not None
            process.stdin.writelines(feed)
        seconds = time.perf_counter() - started
        if process.returncode != 0:
            raise SystemExit(f"failed: {command}")
        output.seek(0)
        return Run(seconds, int(memory.read()) * 1024 / 1e6, output.read())


def side_by_side(*commands: list[str], times: int = 3) -> list[Run]:
    """For each command, the run with the median time. They take turns, so that all meet the same machine."""
    rounds = [[run_once(command) for command in commands] for _ in range(times)]
    medians = [statistics.median_low(each.seconds for each in runs) for runs in zip(*rounds)]
    return [next(each for each in runs if each.seconds == median) for runs, median in zip(zip(*rounds), medians)]


def run(command: list[str], times: int = 3) -> Run:
    return side_by_side(command, times=times)[0]


def reference_data() -> Path:
    return Path(os.environ["KNEESCOPE_REFERENCE_DIR"]) / "data"


def zipf_keys(chunks: int) -> Iterator[NDArray[np.uint64]]:
    """Zipf(0.9) over a million objects, whose ids say nothing of their rank."""
    random = np.random.default_rng(1)
    shares = np.cumsum(np.arange(1, OBJECTS + 1) ** -0.9)
    ids = random.permutation(OBJECTS).astype(np.uint64) + np.uint64(1)
    for _ in range(chunks):
        yield ids[np.searchsorted(shares, random.random(CHUNK) * shares[-1])]


def records(keys: NDArray[np.uint64], sizes: NDArray[np.uint64] | int = 4096, first: int = 0) -> bytes:
    """As oracleGeneral, at a thousand requests a second. `first` is the number of requests before these."""
    table = np.zeros(len(keys), RECORD)
    table["time"] = (first + np.arange(len(keys))) // 1000
    table["id"], table["size"], table["next"] = keys, sizes, -1
    return table.tobytes()


def write_zipf(trace: Path, chunks: int) -> None:
    with trace.open("wb") as file:
        file.writelines(records(keys, first=index * CHUNK) for index, keys in enumerate(zipf_keys(chunks)))
