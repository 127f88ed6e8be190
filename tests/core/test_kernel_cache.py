import os
import subprocess
import sys

import pytest

CALLER = """
from shopproof.core.jit import kernel
from shopproof.callee import inner

@kernel
def outer():
    return inner()
"""
CALLEE = "from shopproof.core.jit import routine\n@routine\ndef inner():\n    return {}\n"
PROGRAM = """
import sys, shopproof
shopproof.__path__.append(sys.argv[1])
from shopproof.caller import outer
print(outer(), sum(outer.stats.cache_hits.values()))
"""


@pytest.fixture
def result_and_hits(tmp_path):
    def run(first="", program=PROGRAM, **settings):
        command = [sys.executable, "-B", "-c", first + program, tmp_path]
        environment = os.environ | {"SHOPPROOF_CACHE": str(tmp_path / "cache")} | settings
        return subprocess.check_output(command, env=environment, text=True, cwd=tmp_path).strip()

    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    return run


def test_the_cache_notices_an_edited_callee_and_survives_damage(tmp_path, result_and_hits):
    assert [result_and_hits(), result_and_hits()] == ["1 0", "1 1"]
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert result_and_hits() == "2 0"
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"damaged")
    assert result_and_hits() == "2 0"


def test_code_from_another_setting_processor_or_version_is_not_loaded(tmp_path, result_and_hits):
    late = "import os; os.environ['NUMBA_BOUNDSCHECK'] = '0'\nprint("
    assert result_and_hits(program=PROGRAM.replace("print(", late)) == "1 0"
    assert result_and_hits(NUMBA_BOUNDSCHECK="0") == "1 0"
    assert result_and_hits() == "1 0"
    assert result_and_hits(NUMBA_OPT="1") == "1 0"
    assert result_and_hits("import llvmlite; llvmlite.__version__ += '.1'") == "1 0"
    other = "from llvmlite import binding; binding.get_host_cpu_name = lambda: 'generic'"
    assert result_and_hits(other) == "1 0"
    assert result_and_hits(NUMBA_CACHE_LOCATOR_CLASSES="InTreeCacheLocator") == "1 0"
    assert not list(tmp_path.glob("__pycache__/*.nb?"))
    assert result_and_hits(NUMBA_NUM_THREADS="1") == "1 1"
