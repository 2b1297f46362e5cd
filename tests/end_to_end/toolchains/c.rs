//! C and C++, under make and CMake.

use super::run_on_new_file;
use crate::project::Project;

const PRICE: &str = "#include <stdio.h>
int last;
int price(int count) {
    printf(\"pricing %d\", count + 1); // arid
    last = count + 2; // survived
    return count * 7; // killed
}
int unused(int count) {
    return count - 1; // not_covered
}
";
const TEST: &str = "int price(int count);\nint main(void) { return price(3) != 21; }\n";
const MAKEFILE: &str = "CFLAGS = -O2 -Wall -Wextra -Werror
check: test_price
\t./test_price
test_price: test_price.o price.o
clean:
\trm -f *.o test_price
";

#[test]
fn make_rebuilds_over_the_objects_that_the_user_has() {
    let project = Project::in_git(&[("Makefile", MAKEFILE), ("test_price.c", TEST)]);
    project.write("price.c", PRICE);
    project.shell("make check && touch -d '1 hour ago' *.c");
    super::assert_as_marked(&project.report("run", &[]), "price.c", PRICE);

    // `count` goes unused in this one, which `-Werror` would refuse.
    let all = project.report("run --select all", &[]);
    assert_eq!(all.status_of("7"), "killed");
}

#[test]
fn a_mutant_that_make_cannot_compile_is_unviable_and_not_killed() {
    let source = "int price(int count) { return count * 7; }
_Static_assert(2 > 1, \"\");
";
    let project = Project::new(&[("Makefile", MAKEFILE), ("test_price.c", TEST), ("price.c", source)]);
    let report = project.report("run --all --select all --no-suppress", &[]);
    assert_eq!(report.status_of("2 < 1"), "unviable");
    assert_eq!(report.status_of("count + 7"), "killed");
}

#[test]
fn cmake_builds_apart_and_ctest_judges() {
    let lists = "cmake_minimum_required(VERSION 3.20)\nproject(shop CXX)\nenable_testing()\nadd_subdirectory(src)
add_executable(check tests/check.cpp)\ntarget_link_libraries(check price)\nadd_test(NAME check COMMAND check)\n";
    let files = [
        ("CMakeLists.txt", lists),
        ("src/CMakeLists.txt", "add_library(price price.cpp)\n"),
        ("tests/check.cpp", TEST),
    ];
    run_on_new_file(&Project::in_git(&files), "src/price.cpp", PRICE);
}
