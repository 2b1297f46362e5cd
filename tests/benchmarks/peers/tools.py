"""Each peer: how it is installed from its registry, run on a whole project or on a change, and read."""

from __future__ import annotations

import ast
import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from subject import Subject
from timing import Result, timed

JOBS = str(os.cpu_count())


@dataclass
class Job:
    subject: Subject
    # Where programs are installed.
    home: Path
    is_change: bool
    # Only for a peer that tells of each verdict as it comes.
    limit: float | None

    def install(self, *command: str) -> None:
        environment = {**os.environ, "GOBIN": str(self.home / "bin")}
        subprocess.run(command, cwd=self.subject.folder, env=environment, check=True, capture_output=True)

    def program(self, name: str, *installer: str) -> str:
        if not (self.home / "bin" / name).exists():
            self.install(*installer)
        return str(self.home / "bin" / name)


def changed_functions(subject: Subject) -> list[str]:
    """As mutmut names them. It can take no less than a function."""
    names = []
    for path, lines in subject.changed.items():
        module = path.removeprefix("src/").removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        for top in ast.parse((subject.folder / path).read_bytes()).body:
            prefix, nodes = (f"xǁ{top.name}ǁ", top.body) if isinstance(top, ast.ClassDef) else ("x_", [top])
            for node in nodes:
                if isinstance(node, ast.FunctionDef) and any(
                    node.lineno <= at <= (node.end_lineno or 0) for at in lines
                ):
                    names.append(f"{module}.{prefix}{node.name}__mutmut_*")
    return names


def test_files(subject: Subject) -> list[str]:
    folders = [name for name in ("tests", "test") if (subject.folder / name).is_dir()]
    return folders or [path.name for path in subject.folder.glob("test*.py")]


def top_package(subject: Subject, source: str) -> str:
    """mutmut must copy all of it, for its imports to work."""
    path = Path(source).parent if source.endswith(".py") else Path(source)
    while path.parent != path and (subject.folder / path.parent / "__init__.py").exists():
        path = path.parent
    return str(path)


def mutmut(job: Job) -> Result:
    """It runs in the project's own environment, which must be the active one."""
    subject = job.subject
    job.install("python3", "-m", "pip", "install", "mutmut==3.10.0")
    packages = sorted({top_package(subject, source) for source in subject.sources})
    files = list(subject.changed) if job.is_change else subject.git("ls-files", *subject.sources).splitlines()
    # A test may read any file of the project.
    tops = {Path(package).parts[0] for package in packages}
    others = [name for name in subject.git("ls-tree", "--name-only", "HEAD").splitlines() if name not in tops]
    settings = {"source_paths": packages, "only_mutate": files, "also_copy": others}
    with open(subject.folder / "pyproject.toml", "a", encoding="utf-8") as file:
        file.write("\n[tool.mutmut]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items()))
    run = timed(
        ["mutmut", "run", "--max-children", JOBS, *(changed_functions(subject) if job.is_change else [])],
        subject.folder,
    )
    results = timed(["mutmut", "results", "--all", "true"], subject.folder)
    if ": killed" not in results.text:
        raise SystemExit(run.text[-3000:])
    return Result(results.tally(r": (killed|survived|timeout|segfault|suspicious)$").verdicts, run.seconds)


def irradiate(job: Job) -> Result:
    subject = job.subject
    job.install("python3", "-m", "pip", "install", "irradiate==0.4.3")
    flags = [
        "--workers",
        JOBS,
        "--no-cache",
        "--report=json",
        "--output=report.json",
        "--tests-dir",
        test_files(subject)[0],
    ]
    run = timed(
        ["irradiate", "run", *subject.sources, *flags, *(["--diff=HEAD^"] if job.is_change else [])],
        subject.folder,
        job.limit,
    )
    if run.was_stopped or run.code:
        raise SystemExit("does not finish: " + ("it was stopped" if run.was_stopped else run.text.strip()[-200:]))
    return Result(stryker_verdicts(subject.folder / "report.json"), run.seconds)


def fermut(job: Job) -> Result:
    """The run for its coverage counts as its own. Its type checker is off, as xeric's is in a project that has none."""
    subject, tests = job.subject, test_files(job.subject)[0]
    job.install("python3", "-m", "pip", "install", "fermut==0.6.1", "pytest-cov")
    (source,) = subject.sources
    measured = timed(["python3", "-m", "pytest", "--cov=.", "--cov-context=test", "--cov-report="], subject.folder)
    flags = ["--jobs", JOBS, "--coverage=.coverage", "--no-ty-filter", "--no-cache", "--no-fail", "--json=report.json"]
    flags += ["--no-verify-baseline", *(["--since=HEAD^"] if job.is_change else [])]
    run = timed(["fermut", "run", source, "--tests", tests, *flags], subject.folder)
    if run.code:
        raise SystemExit(run.text[-3000:])
    counts = re.findall(r"\b(?:killed|survived|timeout|equivalent): (\d+)", run.text)
    return Result(sum(map(int, counts)), measured.seconds + run.seconds)


def pytest_gremlins(job: Job) -> Result:
    """It can take no less than a file."""
    subject = job.subject
    job.install("python3", "-m", "pip", "install", "pytest-gremlins==1.12.2")
    targets = ",".join(subject.changed if job.is_change else subject.sources)
    flags = ["--gremlins", f"--gremlin-targets={targets}", f"--gremlin-workers={JOBS}"]
    # Its run for coverage sets off this warning, which some projects make an error.
    leniency = "PYTEST_ADDOPTS=-W ignore::pytest.PytestAssertRewriteWarning"
    run = timed(["env", leniency, "python3", "-m", "pytest", *flags], subject.folder)
    counts = re.findall(r"^(?:Zapped|Survived|Timeout): (\d+)", run.text, re.MULTILINE)
    if not counts:
        raise SystemExit(run.text[-3000:])
    return Result(sum(map(int, counts)), run.seconds)


def cargo_gamma(job: Job) -> Result:
    """Its own limit on memory needs systemd, so it gets one that any Linux has."""
    subject = job.subject
    program = job.program("cargo-gamma", "cargo", "install", "--locked", "--root", str(job.home), "cargo-gamma@0.4.0")
    (subject.folder / "change.diff").write_text(subject.git("diff", "HEAD^"))
    files = [f"--file={path}" for path in subject.git("ls-files", *subject.sources).splitlines()]
    flags = ["--incremental=no", "--artifact-dir=gamma", *(["--in-diff=change.diff"] if job.is_change else files)]
    command = ["prlimit", f"--data={4 << 30}", program, "gamma", "run", "--memory=off", "--no-relaunch"]
    run = timed([*command, *flags], subject.folder)
    report = subject.folder / "gamma/gamma-report.json"
    if not report.exists():
        raise SystemExit(run.text[-3000:])
    return Result(stryker_verdicts(report), run.seconds)


def cargo_mutants(job: Job) -> Result:
    subject = job.subject
    program = job.program(
        "cargo-mutants", "cargo", "install", "--locked", "--root", str(job.home), "cargo-mutants@27.1.0"
    )
    (subject.folder / "change.diff").write_text(subject.git("diff", "HEAD^"))
    # In place, it starts from the project's warm build. That takes one job, which is the quicker for a few mutants.
    flags = (
        ["--in-diff=change.diff", "--in-place"]
        if job.is_change
        else ["--jobs", JOBS, "--shuffle", "--copy-target=true"]
    )
    run = timed([program, "mutants", "--caught", "--colors=never", *flags], subject.folder, job.limit)
    return run.tally(r"^(caught|MISSED|TIMEOUT) ")


def gremlins(job: Job) -> Result:
    program = job.program("gremlins", "go", "install", "github.com/go-gremlins/gremlins/cmd/gremlins@v0.6.0")
    # Its time limit follows its coverage run, so after a cached one every mutant would time out while it builds.
    job.install("go", "clean", "-testcache")
    flags = ["--workers", JOBS, "--timeout-coefficient=10", *(["--diff=HEAD^"] if job.is_change else [])]
    return timed([program, "unleash", *flags], job.subject.folder, job.limit).tally(r"^ *(KILLED|LIVED|TIMED OUT) ")


def stryker_verdicts(report: Path) -> int:
    files = json.loads(report.read_bytes())["files"].values()
    return sum(mutant["status"] in ("Killed", "Survived", "Timeout") for file in files for mutant in file["mutants"])


def stryker(job: Job) -> Result:
    subject = job.subject
    runner = "vitest" if (subject.folder / "node_modules/vitest").exists() else "jest"
    packages = [f"@stryker-mutator/{name}@10.1.1" for name in ("core", f"{runner}-runner")]
    if not (subject.folder / "node_modules/.bin/stryker").exists():
        job.install("npm", "install", "--no-save", "--legacy-peer-deps", "--ignore-scripts", *packages)
    mutate = subject.git("ls-files", *subject.sources).splitlines()
    if job.is_change:
        mutate = []
        for path, lines in subject.changed.items():
            starts, ends = ([at for at in lines if at + step not in lines] for step in (-1, 1))
            mutate += [f"{path}:{start}-{end}" for start, end in zip(starts, ends, strict=True)]
    settings = {"testRunner": runner, "mutate": mutate, "concurrency": int(JOBS), "reporters": ["json"]}
    (subject.folder / "stryker.conf.json").write_text(json.dumps({**settings, "coverageAnalysis": "perTest"}))
    run = timed(["node_modules/.bin/stryker", "run"], subject.folder)
    if run.code:
        raise SystemExit(run.text[-3000:])
    return Result(stryker_verdicts(subject.folder / "reports/mutation/mutation.json"), run.seconds)


def pit(job: Job) -> Result:
    subject, space = job.subject, "http://maven.apache.org/POM/4.0.0"
    junit5 = "<groupId>org.pitest</groupId><artifactId>pitest-junit5-plugin</artifactId><version>1.2.3</version>"
    pom = ElementTree.parse(subject.folder / "pom.xml")
    needs = f"<dependencies><dependency>{junit5}</dependency></dependencies>" * (
        b"jupiter" in ElementTree.tostring(pom.getroot())
    )
    plugin = f"<groupId>org.pitest</groupId><artifactId>pitest-maven</artifactId><version>1.30.2</version>{needs}"
    plugins = pom.find("build/plugins", {"": space})
    if plugins is None:
        raise SystemExit("the pom.xml has no list of plugins to add PIT to")
    plugins.append(ElementTree.fromstring(f'<plugin xmlns="{space}">{plugin}</plugin>'))
    ElementTree.register_namespace("", space)
    pom.write(subject.folder / "pom.xml")
    files = list(subject.changed) if job.is_change else subject.git("ls-files", *subject.sources).split()
    names = [path.partition("/java/")[2].removesuffix(".java").replace("/", ".") for path in files if "/java/" in path]
    goal = [
        "mvn",
        "--batch-mode",
        "test-compile",
        "pitest:mutationCoverage",
        f"-Dthreads={JOBS}",
        "-DoutputFormats=XML",
    ]
    if not (job.home / "pit").exists():
        # Downloads it.
        timed([*goal, "-DtargetClasses=none"], subject.folder)
        (job.home / "pit").touch()
    shutil.rmtree(subject.folder / "target/pit-reports", ignore_errors=True)
    tests = {name.split(".")[0] + ".*" for name in names}
    run = timed(
        [*goal, "-DtargetClasses=" + ",".join(f"{name}*" for name in names), "-DtargetTests=" + ",".join(tests)],
        subject.folder,
    )
    if run.code:
        raise SystemExit(run.text[-3000:])
    report = (subject.folder / "target/pit-reports/mutations.xml").read_text(encoding="utf-8")
    return Result(len(re.findall("status='(KILLED|SURVIVED|TIMED_OUT|MEMORY_ERROR)'", report)), run.seconds)


PEERS: dict[str, Callable[[Job], Result]] = {
    "mutmut": mutmut,
    "irradiate": irradiate,
    "fermut": fermut,
    "pytest-gremlins": pytest_gremlins,
    "cargo-gamma": cargo_gamma,
    "cargo-mutants": cargo_mutants,
    "gremlins": gremlins,
    "stryker": stryker,
    "pit": pit,
}
