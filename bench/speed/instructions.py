"""Counts the core's instructions per sample on x86-64 and aarch64, under QEMU.

    make bench-instructions
    python -m bench.speed.instructions X86_BUILD AARCH64_BUILD

Each build is a folder with a release libodograph.a. A figure is the difference between six
simulated minutes and their first three, so the cost of starting is left out. It also gives the
share of instructions that work on whole vectors, and on aarch64 that of the busiest functions.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench import datasets
from bench.speed import signals
from odograph._base.arrays import Floats

LISTED_FUNCTIONS = 8


@dataclass(frozen=True)
class Target:
    name: str
    cpu: str
    #: Matches the disassembly of an instruction that works on a whole vector.
    vector: str

    def tool(self, name: str) -> str:
        return f"{self.name}-linux-gnu-{name}"


TARGETS = [
    Target("x86_64", "max", r"%ymm|^v?\w+p[sd] .*%xmm"),
    Target("aarch64", "cortex-a53", r"\bv\d+\.(2d|4s|2s|16b)|\bq\d+"),
]


def disassembled(target: Target, program: Path) -> dict[int, tuple[str, bool]]:
    """For each address, its function and whether it holds a vector instruction."""
    command = [target.tool("objdump"), "-dC", "--no-show-raw-insn", str(program)]
    found, function = {}, ""
    for line in subprocess.check_output(command, text=True).splitlines():
        if head := re.match(r"\w+ <(.*)>:$", line):
            function = re.sub(r"odograph::|\(anonymous namespace\)::|^void ", "", head[1])
        elif row := re.match(r" *(\w+):\t(.*)", line):
            found[int(row[1], 16)] = function, bool(re.search(target.vector, row[2]))
    return found


def executed(target: Target, program: Path, signal: Floats, placement: str) -> Counter[int]:
    """How often the instruction at each address ran, from QEMU's log of translated blocks."""
    path = program.with_suffix(".bin")
    np.concatenate([signal[:, :3], signal[:, 3:]]).tofile(path)
    qemu = [f"qemu-{target.name}-static", "-cpu", target.cpu, "-d", "in_asm,exec,nochain"]
    command = [*qemu, program, path, placement]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        blocks: dict[int, list[int]] = {}
        block: list[int] = []
        traces: Counter[bytes] = Counter()
        while lines := process.stderr.readlines(1 << 20):
            traces.update(line for line in lines if line[:1] == b"T")
            for line in (line for line in lines if line[:1] != b"T"):
                if line.startswith(b"IN:"):
                    block = []
                elif line.startswith(b"0x"):
                    block.append(int(line.split(b":")[0], 16))
                    blocks[block[0]] = block
    if process.returncode:
        sys.exit(f"{program} failed under {qemu[0]}")
    counts: Counter[int] = Counter()
    for line, runs in traces.items():
        for address in blocks[int(line.split(b"/")[1], 16)]:
            counts[address] += runs
    return counts


def report(target: Target, build: Path, folder: Path) -> None:
    program = folder / target.name
    eigen = subprocess.check_output([sys.executable, datasets.ROOT / "cpp/cmake/find_eigen.py"])
    includes = [f"-I{datasets.ROOT}/cpp/include", f"-I{eigen.decode().strip()}"]
    sources = [Path(__file__).with_suffix(".cpp"), build / "libodograph.a"]
    flags = ["-std=c++17", "-O1", "-static", "-Wno-psabi", *includes]
    subprocess.run([target.tool("g++"), *flags, *sources, "-o", program], check=True)
    code = disassembled(target, program)
    for placement in ("foot", "waist"):
        walk = signals.lap(placement)
        for name, signal in (("walking", walk), ("rest", signals.rest_after(walk, len(walk)))):
            rows = len(signal) // 2
            counts = executed(target, program, signal, placement)
            counts.subtract(executed(target, program, signal[:rows], placement))
            every: Counter[str] = Counter()
            vector: Counter[str] = Counter()
            # The log continues a long x86 instruction on a line of its own, which is in no code.
            for address in counts.keys() & code.keys():
                function, is_vector = code[address]
                every[function] += counts[address]
                vector[function] += counts[address] * is_vector
            print(
                f"{target.name}, {placement}, {name}: {every.total() / rows:.0f} a sample, "
                f"{vector.total() / every.total():.0%} on vectors",
                flush=True,
            )
            for function, count in every.most_common(LISTED_FUNCTIONS):
                if target.name == "aarch64":
                    print(f"  {count / rows:5.0f} {vector[function] / count:4.0%} {function[:80]}")


if __name__ == "__main__":
    if len(sys.argv) != 1 + len(TARGETS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        for each, build_name in zip(TARGETS, sys.argv[1:], strict=True):
            report(each, Path(build_name), Path(name))
