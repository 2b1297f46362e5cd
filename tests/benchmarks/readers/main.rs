//! How the diff and coverage readers grow with their input: `cargo bench --bench readers`.
//!
//! Each reader gets a usual input and one ten times as large, in a process of its own, and matches it to a tree in
//! which many files share a name. Memory is the rise of the peak resident size, so this needs Linux.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use xeric_base::RepoPath;
use xeric_change::WorkTree;
use xeric_coverage::{Layout, Report};

const FILES: usize = 500;
const LINES: usize = 200;
const ROUNDS: usize = 7;
const FORMATS: [&str; 6] = ["diff", "LCOV", "Cobertura", "JaCoCo", "gcov", "Go"];

fn path(file: usize) -> String {
    format!("src/p{file}/m{}.go", file % 3)
}

fn input(format: &str, files: usize) -> String {
    let lines = |line: fn(usize) -> String| (1..=LINES).map(line).collect::<String>();
    let each = |file: &dyn Fn(String) -> String| (0..files).map(path).map(file).collect::<String>();
    match format {
        "diff" => each(&|path| {
            format!("--- a/{path}\n+++ b/{path}\n@@ -0,0 +1,{LINES} @@\n{}", lines(|n| format!("+line {n}\n")))
        }),
        "LCOV" => each(&|path| format!("SF:/ci/{path}\n{}end_of_record\n", lines(|n| format!("DA:{n},{}\n", n % 3)))),
        "gcov" => each(&|path| format!("-:0:Source:{path}\n{}", lines(|n| format!("1:{n}:line\n")))),
        "Go" => format!(
            "mode: set\n{}",
            each(&|path| lines(|n| format!("@:{n}.1,{n}.9 1 1\n")).replace('@', &format!("shop/{path}")))
        ),
        "Cobertura" => {
            let class = |path| {
                format!("<class filename='{path}'>{}</class>", lines(|n| format!("<line number='{n}' hits='1'/>")))
            };
            format!("<coverage><source>/ci</source>{}</coverage>", each(&class))
        }
        _ => {
            let package = |path: String| {
                let ((folder, name), lines) =
                    (path.rsplit_once('/').unwrap(), lines(|n| format!("<line nr='{n}' ci='1'/>")));
                format!("<package name='{folder}'><sourcefile name='{name}'>{lines}</sourcefile></package>")
            };
            format!("<report>{}</report>", each(&package))
        }
    }
}

fn peak_kibibytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

/// Prints seconds and KiB.
fn read(folder: &Path, format: &str, files: usize) {
    let (tree, paths) = (
        WorkTree::discover(folder).unwrap(),
        Vec::from_iter((0..files).map(|file| RepoPath::new(&path(file)).unwrap())),
    );
    let (before, start) = (peak_kibibytes(), Instant::now());
    let bytes = std::fs::read(folder.join(format!("{format}-{files}"))).unwrap();
    let matched = match format {
        "diff" => tree.change_from_diff(&bytes, format).unwrap().files.len(),
        _ => Report::parse(&bytes, format).unwrap().resolve(&Layout::new(folder, &paths)).len(),
    };
    assert_eq!(matched, files);
    println!("{} {}", start.elapsed().as_secs_f64(), peak_kibibytes() - before);
}

fn main() {
    if let [_, word, folder, format, files] = &Vec::from_iter(std::env::args())[..]
        && word == "read"
    {
        return read(folder.as_ref(), format, files.parse().unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("go.mod"), "module shop\n").unwrap();
    for file in (0..FILES * 10).map(|file| folder.path().join(path(file))) {
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, (1..=LINES).map(|n| format!("line {n}\n")).collect::<String>()).unwrap();
    }
    println!("| input | usual | time at ten times | memory at ten times |\n| --- | --- | --- | --- |");
    for format in FORMATS {
        let sizes = [FILES, FILES * 10];
        sizes.iter().for_each(|files| {
            std::fs::write(folder.path().join(format!("{format}-{files}")), input(format, *files)).unwrap()
        });
        let measure = |files: usize| {
            let mut command = Command::new(std::env::current_exe().unwrap());
            let output = command.arg("read").arg(folder.path()).args([format, &files.to_string()]).output().unwrap();
            Vec::from_iter(
                String::from_utf8(output.stdout)
                    .unwrap()
                    .split_whitespace()
                    .map(|figure| figure.parse::<f64>().unwrap()),
            )
        };
        let rounds: Vec<_> = (0..ROUNDS).map(|_| sizes.map(measure)).collect();
        let median = |of: &dyn Fn(&[Vec<f64>; 2]) -> f64| {
            let mut all: Vec<f64> = rounds.iter().map(of).collect();
            all.sort_by(f64::total_cmp);
            all[ROUNDS / 2]
        };
        let [time, memory] = [0, 1].map(|figure| median(&|[small, large]| large[figure] / small[figure]));
        let [seconds, kibibytes] = [0, 1].map(|figure| median(&|[small, _]| small[figure]));
        println!("| {format} | {:.0} ms, {:.1} MiB | {time:.1}× | {memory:.1}× |", seconds * 1e3, kibibytes / 1024.0);
    }
}
