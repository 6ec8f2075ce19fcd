"""Rules of the source's layout that no linter checks."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import schlaufen as sl

CHAIN = Path(__file__).parents[1] / "rust" / "core" / "src" / "chain"


def test_no_two_classes_have_one_name():
    trees = [ast.parse(path.read_bytes()) for path in Path(sl.__file__).parent.rglob("*.py")]
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.skipif(not CHAIN.exists(), reason="needs the Rust source")
@pytest.mark.parametrize(
    ("lower", "higher"), [("moves", "tuning"), ("layout", "tuning"), ("layout", "moves")]
)
def test_the_folders_of_the_chain_import_one_way(lower, higher):
    def files_that_import(folder, other):
        path_through_other = re.compile(rf"\b{other}::|::{other}\b")
        return [
            path.name
            for path in (CHAIN / folder).rglob("*.rs")
            if path_through_other.search(re.sub("//.*", "", path.read_text(encoding="utf-8")))
        ]

    assert files_that_import(higher, lower)
    assert files_that_import(lower, higher) == []
