"""Times the reading of servers' logs beside `wc -l`, which does little but fetch them."""

import json
from collections import OrderedDict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from harness import CHUNK, KNEESCOPE, OBJECTS, run_once, side_by_side, zipf_keys
from numpy.typing import NDArray

LOG_REQUESTS: int = 3_000_000
CACHED_KEYS: int = 100_000
ADVICE: str = "advise --policy redis-lru --unit bytes --at 64MiB --target 35% --json"


def object_sizes(largest: int) -> NDArray[np.int64]:
    """By key: log-normal around 3 kB, with a long tail."""
    return np.random.default_rng(2).lognormal(8, 1.5, OBJECTS + 1).clip(50, largest).astype(np.int64)


def numbered_keys(requests: int) -> Iterator[tuple[int, int]]:
    """Each request's number and key. A thousand come in a second."""
    keys = (key for chunk in zipf_keys(-(-requests // CHUNK)) for key in chunk.tolist())
    return enumerate(islice(keys, requests))


def write_access_log(path: Path, requests: int = LOG_REQUESTS, changing_share: float = 0) -> None:
    """In `changing_share` of the responses, the object is a little larger than usual."""
    sizes = object_sizes(10**8).tolist()
    is_larger = (np.random.default_rng(3).random(requests) < changing_share).tolist()
    with path.open("w") as log:
        for row, key in numbered_keys(requests):
            time = f"01/Mar/2026:{10 + row // 3_600_000}:{row // 60_000 % 60:02}:{row // 1000 % 60:02} +0000"
            size = sizes[key] + is_larger[row]
            log.write(f'10.0.0.1 - - [{time}] "GET /items/{key} HTTP/1.1" 200 {size} "-" "curl/8.5"\n')


def write_json_log(path: Path, requests: int = LOG_REQUESTS) -> None:
    sizes = object_sizes(10**8).tolist()
    with path.open("w") as log:
        for row, key in numbered_keys(requests):
            start = f'"time": {1_700_000_000 + row / 1000:.3f}, "client": "10.0.0.1", "method": "GET"'
            log.write(f'{{{start}, "url": "/items/{key}", "status": 200, "size": {sizes[key]}}}\n')


def write_redis_log(path: Path, requests: int = LOG_REQUESTS) -> None:
    """A key is set after each get that misses an LRU cache of 100,000 keys, as by a client that refills."""
    sizes = (object_sizes(10**4) // 20).tolist()
    cached: OrderedDict[int, None] = OrderedDict()
    with path.open("w") as log:
        for row, key in numbered_keys(requests):
            start = f"{1_700_000_000 + row / 1000:.6f} [0 127.0.0.1:50000]"
            log.write(f'{start} "GET" "item:{key}"\n')
            if key in cached:
                cached.move_to_end(key)
            else:
                cached[key] = None
                if len(cached) > CACHED_KEYS:
                    cached.popitem(last=False)
                log.write(f'{start} "SET" "item:{key}" "{"v" * sizes[key]}"\n')


def beside_line_count(earlier: str | None, log: Path, line: str) -> str:
    """Prints the times of one command, and returns its output."""
    command, *flags = line.split()
    ours = [KNEESCOPE, command, str(log), *flags]
    counted, timed = side_by_side(["wc", "-l", str(log)], ours, times=5)
    before = f"   earlier {run_once([earlier, *ours[1:]])}" if earlier else ""
    ratio = f"wc -l {counted.seconds:.3f} s, {timed.seconds / counted.seconds:3.0f} times"
    print(f"{command:6} {log.name:12} {log.stat().st_size / 1e6:5.0f} MB {timed}   {ratio}{before}", flush=True)
    return timed.output


def logs(earlier: str | None, folder: Path) -> None:
    writers: dict[str, Callable[[Path, int], None]] = {
        "access.log": write_access_log,
        "access.jsonl": write_json_log,
        "redis.log": write_redis_log,
    }
    for requests in (LOG_REQUESTS, 10 * LOG_REQUESTS):
        for name, write in writers.items():
            log = folder / name
            write(log, requests)
            beside_line_count(earlier, log, "mrc --unit bytes")
            if name == "redis.log":
                answer = json.loads(beside_line_count(earlier, log, ADVICE))["results"][0]
                sizes = f"--sizes {answer['at'] // 2},{answer['at']},{answer['size']},{2 * answer['at']}"
                flags = f"--policy redis-lru --unit bytes --sample-rate 1 --json {sizes}"
                points = json.loads(run_once([KNEESCOPE, "mrc", str(log), *flags.split()]).output)["curves"][0][
                    "points"
                ]
                exact = {point["size"]: point["miss_ratio"] for point in points}
                advised = {
                    answer["at"] // 2: answer["miss_ratio_at_half"],
                    answer["at"]: answer["miss_ratio"],
                    2 * answer["at"]: answer["miss_ratio_at_double"],
                    answer["size"]: 0.35,
                }
                worst = max(abs(ratio - exact[size]) for size, ratio in advised.items())
                print(f"the advice is at most {100 * worst:.2f} points from the unsampled simulation")
            log.unlink()
