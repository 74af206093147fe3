"""Prefix LRU beside Mooncake's kvcache-simulator, which scores the last half of the prompts."""

import json
import sys
from pathlib import Path

from harness import KNEESCOPE, reference_data, run_once, side_by_side

PEER: str = str(Path(sys.executable).with_name("kvcache-simulator"))
MODEL: list[str] = ["--block-size", "512", "--model", "llama-3.1-8b", "--kv-precision", "bf16_fp16"]


def write_copies(lines: list[str], copies: int, trace: Path) -> int:
    """So many tenants, which share no block and take turns. Returns the blocks of the first half of the prompts."""
    prompts = [json.loads(line) for line in lines]
    stride = 1 + max(max(prompt["hash_ids"]) for prompt in prompts)
    blocks: list[int] = []
    with trace.open("w") as file:
        for prompt in prompts:
            for copy in range(copies):
                ids = [block + copy * stride for block in prompt["hash_ids"]]
                print(json.dumps({**prompt, "hash_ids": ids}), file=file)
                blocks.append(len(ids))
    return sum(blocks[: len(blocks) // 2])


def prefix_caches(folder: Path) -> None:
    packed = reference_data() / "traces" / "mooncake_synthetic.jsonl.zst"
    lines = run_once(["zstd", "-dc", str(packed)]).output.splitlines()
    trace = folder / "prompts.jsonl"
    for copies in (1, 30):
        warm_up = write_copies(lines, copies, trace)
        own = [KNEESCOPE, "mrc", str(trace), "--policy", "prefix-lru", "--warm-up", str(warm_up)]
        peer = [PEER, "run", "--trace", str(trace), *MODEL, "--policies", "lru", "--backend", "cpp", "--format", "json"]
        ours, theirs = side_by_side(own, peer, times=5 if copies == 1 else 3)
        hits = {int(row[0]): 1 - float(row[2]) for row in (line.split(",") for line in ours.output.splitlines()[1:])}
        points = json.loads(theirs.output)["points"]

        def difference(blocks: int, hit_rate: float, hits: dict[int, float] = hits) -> float:
            return 100 * abs(hit_rate - hits[max(size for size in hits if size <= blocks)])

        worst = max(difference(point["cacheBlocks"], point["results"]["lru"]["hitRate"]) for point in points)
        print(f"{copies:2} x Mooncake   {len(hits):,} sizes {ours}   the peer's {len(points)} sizes {theirs}", end="")
        print(f"   {theirs.seconds / ours.seconds:.1f} times as fast, {worst:.4f} points apart at most", flush=True)
