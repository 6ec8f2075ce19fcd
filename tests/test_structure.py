"""Rules of the source's layout that no linter checks."""

import ast
from collections import Counter
from pathlib import Path

import schlaufen as sl


def test_no_two_classes_have_one_name():
    trees = [ast.parse(path.read_bytes()) for path in Path(sl.__file__).parent.rglob("*.py")]
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
