//! Python: given commands, Django, and suites that are awkward to fork.

use super::{assert_all_is_well, suite};
use crate::faults::shops::{self, ALL, PYTHON, PYTHON_TEST, shop};
use crate::project::{Project, versions};

/// It would kill the boundary's mutant.
const SLOW: &str = "import pytest\n@pytest.mark.slow\ndef test_edge():\n    assert not is_free(50)\n";

/// With Django and pytest-xdist.
fn in_newest_environment(project: Project) -> Project {
    project.with_variable("VIRTUAL_ENV", versions().join("newest").to_str().unwrap())
}

#[test]
fn a_given_command_gets_coverage_and_the_fast_path_wherever_pytest_is_in_it() {
    let project =
        shops::python(&format!("{PYTHON}def unused(a):\n    return a > 1\n"), &format!("{PYTHON_TEST}{SLOW}"));
    project.write("Makefile", "test:\n\techo 50 > made\n\tPYTHONPATH=. coverage run -m pytest -m 'not slow'\n\tcoverage report --fail-under=100\n");
    project.write("conftest.py", "import os\nassert os.path.exists('made') or 'MAKELEVEL' not in os.environ\n");
    for command in ["pytest -m 'not slow'", "make test"] {
        let report = project.report(ALL, &[&format!("--test-cmd={command}")]);
        assert_all_is_well(&report, "pytest");
        assert_eq!((report.statuses_on(4), &suite(&report)["tests"]), (vec!["not_covered".to_owned()], &1.into()));
    }
}

#[test]
fn test_arguments_reach_the_runner_from_a_flag_or_the_settings_and_through_a_launcher() {
    let project = shops::python(PYTHON, &format!("{PYTHON_TEST}{SLOW}"));
    project.write("Makefile", "test:\n\tpytest\n");
    assert_eq!(project.report(ALL, &[]).status_of("total >= 50"), "killed");
    assert_all_is_well(&project.report(ALL, &["--test-args", "-m 'not slow'"]), "pytest");
    project.write("xeric.yaml", "test_cmd: make test\ntest_args: [-k, free]\n");
    assert_all_is_well(&project.report(ALL, &[]), "pytest");
}

#[test]
fn each_pytest_of_a_command_is_on_the_fast_path() {
    let project = shops::python(PYTHON, "from shop import is_free\ndef test_runs():\n    is_free(1)\n");
    project.write("more/check_shop.py", PYTHON_TEST);
    let report =
        project.report("run shop.py --all --select all", &["--test-cmd=pytest && cd more && pytest check_shop.py"]);
    assert_all_is_well(&report, "pytest");
}

#[test]
fn a_step_that_runs_the_code_outside_the_tests_has_its_say() {
    let project = shops::python(PYTHON, PYTHON_TEST);
    let command = "--test-cmd=pytest && python3 -c 'import shop; assert not shop.is_free(50)'";
    let report = project.report(ALL, &[command]);
    assert_eq!((report.status_of("total >= 50"), &report.0["effort"]["refuted"]), ("killed".to_owned(), &0.into()));
}

#[test]
fn django_s_own_runner_is_found_and_forked_with_its_database() {
    let manage = "import os, sys\nos.environ.setdefault('DJANGO_SETTINGS_MODULE', 'settings')\n\
                  from django.core.management import execute_from_command_line\nexecute_from_command_line(sys.argv)\n";
    let settings = "SECRET_KEY = 'x'\nINSTALLED_APPS = ['shop']\nDATABASES = {'default': {'ENGINE': 'django.db.backends.sqlite3'}}\n";
    let models = "from django.db import models\nclass Order(models.Model):\n    total = models.IntegerField()\n    \
                  def is_free(self):\n        total = self.total\n        return total > 50\n";
    let tests = "from django.test import TestCase\nfrom shop.models import Order\nclass T(TestCase):\n    @classmethod\n    \
                 def setUpTestData(cls):\n        Order.objects.bulk_create([Order(total=60), Order(total=10)])\n    \
                 def test_free(self):\n        self.assertEqual([one.is_free() for one in Order.objects.all()], [True, False])\n";
    let files = [("site/manage.py", manage), ("site/settings.py", settings), ("site/shop/__init__.py", "")];
    let project = shop(&[&files[..], &[("site/shop/models.py", models), ("site/shop/tests.py", tests)]].concat());
    project.shell(&format!("ln -s {:?} .venv", versions().join("newest")));
    let run = "run site/shop --all --select all";
    let report = project.report(run, &[]);
    assert_all_is_well(&report, "django");
    assert_eq!([&suite(&report)["command"], &suite(&report)["folder"]], ["python manage.py test", "site"]);
    // Only the project's own `python` has Django.
    assert_all_is_well(&project.report(run, &["--test-cmd=cd site && python manage.py test --parallel 2"]), "django");
}

#[test]
fn the_settings_can_name_the_runner() {
    let test = "import unittest, shop\nclass T(unittest.TestCase):\n    def test(self):\n        assert shop.is_free(60) and not shop.is_free(10)\n";
    let project = shops::python(PYTHON, test);
    project.write("xeric.yaml", "runner: unittest\n");
    assert_all_is_well(&project.report(ALL, &[]), "unittest");
}

#[test]
fn unittest_finds_the_tests_under_each_of_their_usual_names() {
    let test = |check: &str| {
        format!("import unittest, shop\nclass T(unittest.TestCase):\n    def test(self):\n        assert {check}\n")
    };
    let project =
        shops::shop(&[("shop.py", PYTHON), ("shop_tests.py", &test("shop.is_free(60) and not shop.is_free(10)"))]);
    assert_all_is_well(&project.report(ALL, &[]), "unittest");

    project.write("more_tests.py", test("shop") + "def testing_helper(root):\n    pass\n");
    let report = project.report(ALL, &[]);
    assert_all_is_well(&report, "unittest");
    assert_eq!(suite(&report)["tests"], 2);

    project.write("tests.py", test("shop.is_free(60) and not shop.is_free(10)"));
    assert_eq!(suite(&project.report(ALL, &[]))["tests"], 1);
}

#[test]
fn when_nothing_can_be_tested_each_language_has_its_reason() {
    let files = [("a.js", shops::NODE), ("shop.py", PYTHON), ("run_tests.py", "print('none')\n")];
    shops::shop(&files).xeric(ALL).exits(2).says("has a package.json").says("there is no test_*.py");
}

#[test]
fn a_test_whose_name_changes_from_run_to_run_is_found_again() {
    let test = "import pytest, uuid\nfrom shop import is_free\n@pytest.mark.parametrize('token, total', [('a', 10), (uuid.uuid4().hex, 60)])\n\
                def test_free(token, total):\n    assert is_free(total) == (total == 60)\n";
    assert_all_is_well(&shops::python(PYTHON, test).report(ALL, &[]), "pytest");
}

#[test]
fn xdist_may_be_in_use_or_switched_off() {
    for options in ["-n 2", "-p no:xdist"] {
        let project =
            in_newest_environment(shops::python(PYTHON, PYTHON_TEST)).with_variable("PYTEST_ADDOPTS", options);
        assert_all_is_well(&project.report(ALL, &[]), "pytest");
    }
}

#[test]
fn a_thread_that_starts_at_import_is_there_for_each_run() {
    let test = "from concurrent.futures import ThreadPoolExecutor\nfrom shop import is_free\nPOOL = ThreadPoolExecutor(1)\n\
                POOL.submit(str).result()\ndef test_free():\n    assert list(POOL.map(is_free, [60, 10])) == [True, False]\n";
    let answer = shops::python(PYTHON, test)
        .xeric(&format!("{ALL} --format json --jobs 1"))
        .exits(0)
        .says("a thread is running");
    assert_all_is_well(&answer.report(), "pytest");
}

#[test]
fn a_test_that_needs_an_earlier_one_stays_on_the_fast_path() {
    let test = "from shop import is_free\nseen = []\ndef test_first():\n    seen.append(1)\n\
                def test_second():\n    assert is_free(60) and not is_free(10) and seen\n";
    let answer = shops::python(PYTHON, test).xeric(&format!("{ALL} --format json")).exits(0);
    assert_all_is_well(
        &answer.says("do not pass alone, so they run with all the others: test_shop.py::test_second").report(),
        "pytest",
    );
}

#[test]
fn a_mutant_that_is_not_seen_to_run_gets_the_whole_command() {
    // The test calls a copy of the function, which is made before any swap and out of its reach.
    let test = "import shop, types\nCODE = shop.is_free.__code__\ndef test_free():\n    \
                is_free = types.FunctionType(CODE, {})\n    assert is_free(60) and not is_free(10)\n";
    let answer =
        shops::python(PYTHON, test).xeric(&format!("{ALL} --format json")).exits(0).says("was not seen to run");
    shops::assert_only_the_boundary_survives(&answer.report());
}

#[test]
fn tests_that_need_pytest_are_not_left_to_unittest() {
    let project = shops::python(PYTHON, PYTHON_TEST);
    project.shell("python3 -m venv --without-pip .venv");
    project.xeric(ALL).exits(2).says("its tests need pytest").says("activate the project's virtual environment");
}

#[test]
fn git_works_in_the_copy_with_a_split_index() {
    let project = Project::in_git(&crate::project::SHIPPING);
    project.git("config core.splitIndex true");
    project.git("update-index --split-index");
    project
        .xeric_with("run shop.py --all", &["--test-cmd=git ls-files --error-unmatch shop.py && python3 check.py"])
        .exits(0);
}

#[test]
fn a_test_that_fails_under_a_tracer_costs_neither_coverage_nor_the_fast_path() {
    let test = format!("{PYTHON_TEST}    assert __import__('sys').gettrace() is None\n");
    assert_all_is_well(&shops::python(PYTHON, &test).report(ALL, &[]), "pytest");
}

/// Before Python 3.12, a profiler tells xeric whether a mutant has run.
#[test]
fn a_test_that_notices_the_profiler_kills_nothing() {
    let test = PYTHON_TEST.replace("    assert", "    assert __import__('sys').getprofile() is None\n    assert");
    shops::assert_only_the_boundary_survives(&shops::python(PYTHON, &test).report(ALL, &[]));
}

#[test]
fn a_test_that_overflows_the_stack_finds_only_its_own_frames() {
    let test = "import traceback
from shop import is_free
def dive():
    dive()
def test_free():
    try:
        dive()
    except RecursionError as error:
        assert (str(error), traceback.extract_tb(error.__traceback__)[-1].name) == ('maximum recursion depth exceeded', 'dive')
def test_dive_and_free():
    test_free()
    assert is_free(60) and not is_free(10)
def test_only_free():
    import time
    time.sleep(0.1)  # Slower, so that it runs after the test that overflows.
    is_free(1)
";
    assert_all_is_well(&shops::python(PYTHON, test).report(ALL, &[]), "pytest");
}
