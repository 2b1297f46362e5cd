package(default_visibility = ["//visibility:public"])

sh_binary(
    name = "merge_coverage",
    srcs = ["merge_coverage.py"],
)

py_library(
    name = "traced",
    srcs = ["traced.py"],
)
