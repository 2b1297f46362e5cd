//! Awkward suites in Python, for pytest.

use super::{Language, Parts, Use};

const TESTS: &str = "import concurrent.futures, json, os, pathlib, subprocess, sys, time
import shop
from shop import *
def test_nothing(): pass
";

pub const LANGUAGE: Language = Language {
    fixed_files: &[
        ("shop/pyproject.toml", "[project]\nname = \"shop\"\n"),
        (
            "app/pyproject.toml",
            "[project]\nname = \"app\"\ndependencies = [\"shop\"]\n[tool.pytest.ini_options]\npythonpath = [\"../shop\"]\n",
        ),
    ],
    growing_files: [("shop/shop.py", "import functools\n"), ("shop/test_shop.py", TESTS), ("app/test_app.py", TESTS)],
    function: "def is_freeNUMBER(total):\n    return total > 50\n",
    results: "[is_freeNUMBER(10), is_freeNUMBER(60), is_freeNUMBER(50)]",
    check: "assert results[:COUNT] == [False, True, False][:COUNT]",
    parts,
    install: |_| (),
    plain_command: "cd shop && python3 -m pytest && cd ../app && python3 -m pytest",
};

const DIRECT: &str = "def test_NUMBER():\n    results = RESULTS\n    CHECK\n";

fn parts(used: Use) -> Parts {
    let tests = |tests| Parts { tests, ..Parts::default() };
    match used {
        Use::Never => Parts::default(),
        Use::Directly => tests(DIRECT),
        Use::InChildProcess => tests(
            "def test_NUMBER():
    code = 'import json; from shop import *; print(json.dumps(RESULTS))'
    results = json.loads(subprocess.check_output([sys.executable, '-c', code], env={}))
    CHECK
",
        ),
        Use::InThread => tests(
            "def test_NUMBER():
    with concurrent.futures.ThreadPoolExecutor() as pool:
        results = pool.submit(lambda: RESULTS).result()
    CHECK
",
        ),
        Use::AtImport => {
            Parts { source: "TABLE = RESULTS\n", ..tests("def test_NUMBER():\n    results = shop.TABLE\n    CHECK\n") }
        }
        Use::Cached => Parts {
            source: "@functools.cache\ndef table():\n    return RESULTS\n",
            ..tests("def test_fill():\n    table()\ndef test_NUMBER():\n    results = table()\n    CHECK\n")
        },
        Use::ThroughVariable => tests(
            "left = []
def test_leave():
    left.extend(RESULTS)
def test_NUMBER():
    results = left
    CHECK
",
        ),
        Use::ThroughFile => tests(
            "def test_write():
    pathlib.Path('results.json').write_text(json.dumps(RESULTS))
def test_NUMBER():
    results = json.loads(pathlib.Path('results.json').read_text())
    CHECK
",
        ),
        Use::Exclusively => tests(
            "def test_NUMBER():
    os.mkdir('OUTSIDE/lock')
    time.sleep(0.05)
    os.rmdir('OUTSIDE/lock')
    results = RESULTS
    CHECK
",
        ),
        Use::FromOtherPackage => Parts { other_tests: DIRECT, ..Parts::default() },
    }
}
