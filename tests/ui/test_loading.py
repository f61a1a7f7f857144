import subprocess
import sys
from pathlib import Path


def test_a_visitor_who_comes_before_the_first_page_has_loaded_is_freed_on_leaving():
    script = """
import gc, weakref
from qcore.ui.loading import load
class Visitor: pass
visitor = Visitor()
visitor.itself, watched = visitor, weakref.ref(visitor)
gc.disable()  # as at launch
load("calculator")
assert gc.isenabled()
del visitor
gc.collect()
print(watched())
"""
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root).strip() == b"None"
