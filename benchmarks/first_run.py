"""Run the command line on a cold cache, then count the arithmetic in the machine code that it compiled.

The compiler's output can only be read in the process that made it. The last line printed is JSON.
"""

import json
import re
import time

PACKED = re.compile(r"^\s*v?(?:add|sub|mul|div|min|max|sqrt|fn?m(?:add|sub)\d+)pd\s.*%[xyz]mm", re.MULTILINE)
NEON = re.compile(r"^\s*f(?:add|sub|mul|div|min|max|minnm|maxnm|sqrt|mla|mls)\b.*\.2d", re.MULTILINE)
SCALAR = re.compile(
    r"^\s*(?:v?(?:add|sub|mul|div|min|max|sqrt|fn?m(?:add|sub)\d+)sd\s"
    r"|f(?:add|sub|mul|div|min|max|minnm|maxnm|sqrt|n?madd|n?msub)\s+d\d)",
    re.MULTILINE,
)


def arithmetic(assembly: str) -> tuple[int, int, str]:
    """The vector and the scalar instructions, and the widest register that the first use."""
    vector = PACKED.findall(assembly)
    widest = max((line[-3:] for line in vector), default="NEON" if NEON.search(assembly) else "none")
    return len(vector) + len(NEON.findall(assembly)), len(SCALAR.findall(assembly)), widest


def assemblies() -> dict[str, str]:
    from wasp1d import load
    from wasp1d.river.grid import Grid
    from wasp1d.solver import engine
    from wasp1d.solver.chemistry import Chemistry
    from wasp1d.solver.forcing import Forcing

    pieces = re.split(r"^_?_ZN6wasp1d(\S+):", "".join(engine._advance.inspect_asm().values()), flags=re.MULTILINE)
    functions = dict(zip(pieces[1::2], pieces[2::2], strict=True))  # by their mangled names
    loops = {"fluxes": "find_fluxes", "residual": "find_residual", "prediction": "begin_stage"}
    found = {loop: "".join(text for key, text in functions.items() if name in key) for loop, name in loops.items()}
    rates = Chemistry(Grid(load("town-river")), (), None, False, Forcing()).kernel.function
    return found | {"generated rates": rates._library.get_asm_str()}  # a cfunc has no inspect_asm


def main() -> None:
    from wasp1d.cli import main as command_line

    try:
        command_line()
    except SystemExit as ending:
        if ending.code:
            raise
    finished = time.time()
    print(json.dumps({"finished": finished, "loops": {name: arithmetic(text) for name, text in assemblies().items()}}))


if __name__ == "__main__":
    main()
