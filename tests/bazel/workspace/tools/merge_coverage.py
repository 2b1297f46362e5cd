#!/usr/bin/env python3
"""Joins one test's coverage into an LCOV file. It stands in for the tool that Bazel would download."""

import argparse
import gzip
import json
from pathlib import Path

parser = argparse.ArgumentParser()
parser.add_argument("--coverage_dir", type=Path)
parser.add_argument("--output_file", type=Path)
options, _ = parser.parse_known_args()

records = [report.read_text() for report in options.coverage_dir.rglob("*.dat")]
for report in options.coverage_dir.rglob("*.gcov.json.gz"):
    for file in json.loads(gzip.decompress(report.read_bytes()))["files"]:
        lines = "".join(f"DA:{line['line_number']},{line['count']}\n" for line in file["lines"])
        records.append(f"SF:{file['file']}\n{lines}end_of_record\n")
options.output_file.write_text("".join(records))
