"""What recording costs a busy Redis and a busy memcached, and what the recorder itself takes.

    python3 benches/recorder.py [SECONDS]

It starts its own servers on Unix sockets. It needs redis-server, redis-benchmark, memcached and GNU time.
"""

import json
import math
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from harness import KNEESCOPE

KEYS: int = 1_000_000
PIPELINE: int = 50
CLIENTS: int = 8
TARGET_RATE: int = 100_000
Load = Callable[[Path, float], float]


@contextmanager
def server(command: list[str], folder: Path) -> Iterator[Path]:
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        time.sleep(1)
        try:
            yield folder / "socket"
        finally:
            process.terminate()


def redis_benchmark(path: Path, test: str, requests: int, pipeline: int) -> float:
    flags = ["-t", test, "-n", str(requests), "-P", str(pipeline), "-r", str(KEYS), "-d", "100", "--csv"]
    printed = subprocess.check_output(["redis-benchmark", "-s", str(path), *flags], text=True)
    return float(printed.splitlines()[-1].split(",")[1].strip('"'))


def pipelined(path: Path, seconds: float, batch: Callable[[int], bytes], end: bytes, rate: float) -> float:
    """Sends batches, each of whose replies finishes with `end`, at no more than `rate` requests a second."""
    with socket.socket(socket.AF_UNIX) as client:
        client.connect(str(path))
        started, sent = time.perf_counter(), 0
        while (elapsed := time.perf_counter() - started) < seconds:
            if sent > rate * (elapsed + 0.002):
                time.sleep(0.002)
            client.sendall(batch(sent))
            replies = b""
            while not replies.endswith(end):
                replies += client.recv(1 << 16)
            sent += PIPELINE
    return sent / elapsed


def redis_batch(sent: int) -> bytes:
    """Four gets to one set. Every other set is of a new key, so that the keys never run out."""
    numbers = [(number * 7919) % KEYS for number in range(sent, sent + PIPELINE)]
    gets = b"".join(b"GET key:%012d\r\n" % number for number in numbers[10:])
    stored = numbers[:5] + list(range(KEYS + sent, KEYS + sent + 5))
    return gets + b"".join(b"SET key:%012d %s\r\n" % (number, b"v" * 100) for number in stored) + b"PING\r\n"


def memcached_load(path: Path, seconds: float) -> float:
    """One client would leave the server idle between its batches."""
    batch = b"get " + b" ".join(b"key:%d" % number for number in range(PIPELINE)) + b"\r\n"
    with ThreadPoolExecutor(CLIENTS) as clients:
        return sum(
            clients.map(lambda _: pipelined(path, seconds, lambda _: batch, b"END\r\n", math.inf), range(CLIENTS))
        )


def while_recording(source: str, path: Path, seconds: float, load: Load, flags: list[str]) -> str:
    file, usage = path.with_name("recording"), path.with_name("usage")
    file.unlink(missing_ok=True)
    record = [KNEESCOPE, "record", f"{source}://{path}", "-o", str(file), f"--seconds={seconds}", "--json", *flags]
    timed = ["time", "-f", "%M %U %S", "-o", str(usage), *record]
    with subprocess.Popen(timed, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as recorder:
        while not file.exists() and recorder.poll() is None:
            time.sleep(0.01)
        rate = load(path, seconds - 1)
        facts = json.loads(recorder.communicate()[0])
    kilobytes, user, system = map(float, usage.read_text().splitlines()[-1].split())
    return (
        f"{rate:9,.0f} a second; recorded {facts['requests']:,} in {kilobytes * 1024 / 1e6:.0f} MB, with "
        f"{(user + system) / facts['seconds']:.0%} of a core, into {file.stat().st_size / 1e6:.0f} MB; "
        f"cut off: {facts['cut_off']}"
    )


def compare(title: str, source: str, path: Path, load: Load) -> None:
    print(title)
    for _ in range(3):
        print(f"  alone     {load(path, 3):9,.0f} a second")
        print(f"  recorded  {while_recording(source, path, 7, load, [])}", flush=True)


def main() -> None:
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 60
    limit = ["--maxmemory", "128mb", "--maxmemory-policy", "allkeys-lru", "--save", ""]
    with (
        tempfile.TemporaryDirectory() as folder,
        server(["redis-server", "--port", "0", "--unixsocket", "socket", *limit], Path(folder)) as path,
    ):
        redis_benchmark(path, "set", 2 * KEYS, PIPELINE)
        compare("Redis, 50 clients", "redis+unix", path, lambda path, _: redis_benchmark(path, "get", 400_000, 1))
        compare(
            "Redis, pipelines of 16", "redis+unix", path, lambda path, _: redis_benchmark(path, "get", 2 * KEYS, 16)
        )

        def steady(path: Path, seconds: float) -> float:
            return pipelined(path, seconds, redis_batch, b"PONG\r\n", TARGET_RATE)

        for length, flags in ((10, []), (10, ["--progress"]), (seconds, ["--progress"])):
            print(f"Redis, {length:.0f} s {flags}\n  {while_recording('redis+unix', path, length, steady, flags)}")
    with (
        tempfile.TemporaryDirectory() as folder,
        server(["memcached", "-s", "socket", "-u", "root"], Path(folder)) as path,
    ):
        compare("memcached, 50 keys a get", "memcached+unix", path, memcached_load)


if __name__ == "__main__":
    main()
