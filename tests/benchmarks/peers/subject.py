"""A scratch copy of the project under test, with one of its own real changes as the last commit."""

from __future__ import annotations

import collections
import json
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

TYPICAL = range(20, 81)
IDENTITY = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.com"]


@dataclass
class Subject:
    folder: Path
    # Files or folders, from `folder`.
    sources: list[str]
    # The lines of the change, and the commit that they are from.
    changed: dict[str, list[int]] = field(default_factory=dict)
    commit: str = ""

    def git(self, *arguments: str) -> str:
        return subprocess.check_output(["git", *IDENTITY, *arguments], cwd=self.folder, text=True)

    def copy(self, to: Path) -> Subject:
        """Installed packages are linked, and all else is copied with its times, so that a warm build stays warm."""
        shutil.rmtree(to, ignore_errors=True)
        shutil.copytree(self.folder, to, symlinks=True, ignore=shutil.ignore_patterns("node_modules", ".xeric"))
        if (self.folder / "node_modules").exists():
            subprocess.run(["cp", "-al", self.folder / "node_modules", to], check=True)
        return Subject(to, self.sources, self.changed, self.commit)

    def listed(self, xeric: Path, *arguments: str) -> tuple[int, list[str]]:
        """The number of changed lines of code, and the file of each mutant."""
        command = [str(xeric), "mutants", *self.sources, *arguments, "--format=json"]
        report = json.loads(subprocess.check_output(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return report["funnel"]["changed_lines"], [mutant["path"] for mutant in report["mutants"]]

    def stage_change(self, xeric: Path) -> None:
        """Takes the latest commit of which a typical number of source lines still stand, ten of them mutable.

        The tree stays as it is. `HEAD^` becomes that tree without those lines, so that every tool sees one change.
        """
        lines: dict[str, dict[str, list[int]]] = collections.defaultdict(lambda: collections.defaultdict(list))
        for path in sorted(set(self.listed(xeric, "--all")[1])):
            for number, line in enumerate(self.git("blame", "-sl", "--root", path).splitlines(), 1):
                lines[line[:40]][path].append(number)
        for commit in self.git("rev-list", "HEAD").split():
            if sum(map(len, lines[commit].values())) >= TYPICAL.start:
                self.changed, self.commit = dict(lines[commit]), commit[:7]
                self.commit_change()
                count, mutants = self.listed(xeric, "--base=HEAD^")
                if count in TYPICAL and len(mutants) >= 10:
                    return
        raise SystemExit("no commit has 20 to 80 source lines that still stand")

    def commit_change(self) -> None:
        whole = {path: (self.folder / path).read_bytes() for path in self.changed}
        for path, text in whole.items():
            kept = (line for number, line in enumerate(text.splitlines(True), 1) if number not in self.changed[path])
            (self.folder / path).write_bytes(b"".join(kept))
        self.git("commit", "--quiet", "--all", "--no-verify", "--message=Before")
        for path, text in whole.items():
            (self.folder / path).write_bytes(text)
        self.git("commit", "--quiet", "--all", "--no-verify", "--message=The change")
