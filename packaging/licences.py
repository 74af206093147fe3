"""Prints the licences of all that the program holds. Usage: python3 packaging/licences.py TARGET"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT: Path = Path(__file__).parent.parent
NOTICE_NAMES: tuple[str, ...] = ("licen", "copying", "copyright", "notice", "unlicense", "ofl", "ufl", "hack-regular")
# The sources of C libraries come with tools and tests, which are not linked.
UNLINKED: set[str] = {"tests", "examples", "benches", "doc", "contrib", "build-aux", "lib"}
INTRODUCTION: str = """kneescope is under the MIT licence or the Apache License 2.0, as you choose. It holds the Inter font, Rust's
standard library (MIT OR Apache-2.0) and the crates below. Their licence texts follow the list, each text once. A crate
that ships no text of its own is under the standard text of the licence that it names.
"""


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates(target: str) -> list[dict[str, Any]]:
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]
    return [each for each in packages if each["source"] and (each["name"], f"v{each['version']}") in linked]


def notices_in(folder: Path) -> list[Path]:
    def is_notice(path: Path) -> bool:
        parts = [part.lower() for part in path.relative_to(folder).parts]
        is_named = any(part.startswith(NOTICE_NAMES) or "license" in part for part in parts)
        return is_named and path.suffix not in (".rs", ".ttf", ".c", ".h") and not UNLINKED & set(parts)

    return sorted(path for path in folder.rglob("*") if path.is_file() and is_notice(path))


def main(target: str) -> None:
    lines: list[str] = [INTRODUCTION]
    holders: dict[str, list[str]] = defaultdict(list)
    for name, path in (
        ("kneescope", "LICENSE-MIT"),
        ("kneescope", "LICENSE-APACHE"),
        ("Inter", "assets/fonts/OFL.txt"),
    ):
        holders[(ROOT / path).read_text(encoding="utf-8").strip()].append(name)
    for crate in linked_crates(target):
        name = f"{crate['name']} {crate['version']}"
        authors = ", ".join(author.split(" <")[0] for author in crate["authors"])
        lines.append(f"{name}: {crate['license']}" + (f", by {authors}" if authors else ""))
        for notice in notices_in(Path(crate["manifest_path"]).parent):
            holders[notice.read_text(encoding="utf-8", errors="replace").strip()].append(name)
    for text, names in holders.items():
        lines += ["", "=" * 78, ", ".join(dict.fromkeys(names)), "=" * 78, text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main(sys.argv[1])
