"""The cache of compiled kernels."""

import os
import subprocess
import sys

CALLEE = "from lifeways.compiled.jit import kernel\n\n@kernel\ndef answer():\n    return {}\n"
CALLER = "from lifeways.compiled.jit import entry\nfrom model.rules.callee import answer\n\n"
CALLER += "@entry\ndef ask():\n    return answer()\n"


def test_compiling_is_announced_once_and_an_edit_to_a_callee_invalidates_the_cache(tmp_path):
    # The module's name makes it one of ours.
    for folder in ("model", "model/engine", "model/rules"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "__init__.py").touch()
    (tmp_path / "model/engine/caller.py").write_text(
        CALLER.replace("@entry", "__name__ = 'lifeways.compiled.jit'\n@entry")
    )
    environment = os.environ | {"LIFEWAYS_CACHE": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_DISABLE_JIT", None)

    def ask(answer):
        (tmp_path / "model/rules/callee.py").write_text(CALLEE.format(answer))
        command = [sys.executable, "-c", "from model.engine import caller; print(caller.ask())"]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        return int(done.stdout), done.stderr.count("compiling")

    assert [ask(1), ask(1), ask(2)] == [(1, 1), (1, 0), (2, 1)]


def test_a_kernel_can_print_when_compiled_and_when_loaded(tmp_path):
    script = tmp_path / "printing.py"
    script.write_text(
        "from lifeways.compiled.jit import entry, kernel\n"
        "@kernel\ndef show(value):\n    print('twice', 2 * value)\n"
        "@entry\ndef ask(value):\n    show(value)\n"
        "ask(1.5)\n"
    )
    environment = os.environ | {"LIFEWAYS_CACHE": str(tmp_path / "cache"), "NUMBA_DISABLE_JIT": "0"}
    for _ in range(2):
        printed = subprocess.check_output([sys.executable, script], env=environment, text=True, timeout=120)
        assert printed == "twice 3.0\n"


def test_a_cache_that_cannot_be_written_is_still_read(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model/__init__.py").touch()
    ours = "from lifeways.compiled.jit import entry\n__name__ = 'lifeways.compiled.jit'\n"
    (tmp_path / "model/sums.py").write_text(f"{ours}@entry\ndef twice(x):\n    return 2 * x\n")
    # Permissions do not stop root, so every way of writing there is made to fail.
    read_only = """
import builtins, tempfile
def refuse(*words, **named): raise PermissionError
plain, tempfile.TemporaryFile = open, refuse
builtins.open = lambda file, mode="r", *a, **k: refuse() if "w" in mode else plain(file, mode, *a, **k)
"""
    environment = os.environ | {"LIFEWAYS_CACHE": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_DISABLE_JIT", None)

    def ask(before, value):
        command = [sys.executable, "-c", f"{before}\nfrom model import sums; print(sums.twice({value}))"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        return float(done.stdout), "compiling" in done.stderr, "LIFEWAYS_CACHE" in done.stderr

    assert [ask("", 1), ask(read_only, 2)] == [(2, True, False), (4, False, False)]
    assert ask(read_only, 1.5) == (3, True, True)


def test_a_second_process_compiles_the_longest_entry(tmp_path):
    script = tmp_path / "both.py"
    script.write_text(
        "import os\nimport numpy as np\n"
        "from lifeways.compiled.ahead import compile_all, only_compiling\n"
        "from lifeways.compiled.jit import entry, kernel\n"
        "@kernel\ndef ends(grid, row):\n    grid[row, 0] += 1\n    return grid[row, 0] + grid[row][-1]\n"
        "@entry\ndef long(grid):\n    return ends(grid, 1)\n"
        "@entry\ndef short(value):\n    return value\n"
        "os.sched_getaffinity, grid = lambda process: {0, 1}, np.arange(6).reshape(2, 3)\n"
        "with only_compiling():\n    compile_all((long, grid), (short, 1))\n"
        "print(long(grid), *(len(each.stats.cache_hits) for each in (long, short)))\n"
    )
    environment = os.environ | {"LIFEWAYS_CACHE": str(tmp_path / "cache"), "NUMBA_DISABLE_JIT": "0"}
    assert subprocess.check_output([sys.executable, script], env=environment, text=True) == "9 1 0\n"
