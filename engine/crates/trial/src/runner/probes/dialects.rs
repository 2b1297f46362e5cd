//! How each language writes a probe.

/// One kind of probe, in one language. `{path}` is the file to make, as a string literal. `{armed}` is 1 or 0.
pub struct Code {
    /// A whole statement.
    pub statement: &'static str,
    /// What stands before and after an expression. `{copy}` is that expression once more.
    pub expression: (&'static str, &'static str),
    /// What the file then needs first, such as an import.
    pub header: &'static str,
}

pub struct Dialect {
    /// Makes a file, and fails if it cannot.
    pub mark: Code,
    /// Fails if it is armed. It must build wherever any code does.
    pub crash: Code,
    /// The header goes after the first node of this kind, and otherwise at the start of the file.
    pub header_follows: Option<&'static str>,
    /// Statements can stand outside functions.
    pub is_script: bool,
    /// Blocks go by indentation, and there are no braces.
    pub is_indented: bool,
    /// Only an expression that is true or false can have a probe.
    pub needs_truth: bool,
}

const BRACED: Dialect = Dialect {
    mark: Code { statement: "", expression: ("", ""), header: "" },
    crash: Code { statement: "", expression: ("", ""), header: "" },
    header_follows: None,
    is_script: false,
    is_indented: false,
    needs_truth: false,
};

/// Libraries that fake the file system replace `open` and `os`, but not the class under them.
const PYTHON: Dialect = Dialect {
    mark: Code {
        statement: r#"__import__("_io").FileIO({path}, "w").close();"#,
        expression: (r#"(__import__("_io").FileIO({path}, "w").close() or ("#, "))"),
        header: "",
    },
    crash: Code {
        statement: "assert not {armed};",
        expression: ("((", ") if 1 // (1 - {armed}) else ({copy}))"),
        header: "",
    },
    is_script: true,
    is_indented: true,
    ..BRACED
};

/// `Function` hides the call from bundlers, type checkers and mocks of modules.
const ECMASCRIPT: Dialect = Dialect {
    mark: Code {
        statement: r#"Function("p", "process.getBuiltinModule('fs').writeFileSync(p, '')")({path});"#,
        expression: (r#"(Function("p", "process.getBuiltinModule('fs').writeFileSync(p, '')")({path}), "#, ")"),
        header: "",
    },
    crash: Code { statement: "Array(-{armed});", expression: ("(Array(-{armed}), ", ")"), header: "" },
    is_script: true,
    ..BRACED
};

const GO: Dialect = Dialect {
    mark: Code {
        statement: r#"if xericOS.WriteFile({path}, nil, 0666) != nil { panic("probe") };"#,
        expression: (
            r#"((xericOS.WriteFile({path}, nil, 0666) == nil || func() bool { panic("probe") }()) && ("#,
            "))",
        ),
        header: r#"; import xericOS "os""#,
    },
    crash: Code {
        statement: r#"if {armed} == 1 { panic("probe") };"#,
        expression: (r#"(({armed} == 0 || func() bool { panic("probe") }()) && ("#, "))"),
        header: "",
    },
    header_follows: Some("package_clause"),
    needs_truth: true,
    ..BRACED
};

/// With `extern crate`, it also builds under `no_std`.
const RUST: Dialect = Dialect {
    mark: Code {
        statement: r#"{ extern crate std as probe; probe::fs::write({path}, "").unwrap(); }"#,
        expression: (r#"({ { extern crate std as probe; probe::fs::write({path}, "").unwrap(); } "#, " })"),
        header: "",
    },
    crash: Code { statement: "assert!({armed} == 0);", expression: ("({ assert!({armed} == 0); ", " })"), header: "" },
    ..BRACED
};

/// A folder is made, since that throws no checked exception.
const JAVA: Dialect = Dialect {
    mark: Code {
        statement: "if (!new java.io.File({path}).mkdir() && !new java.io.File({path}).exists()) { throw new Error(); }",
        expression: ("(new java.io.File({path}).mkdir() ? ({copy}) : (", "))"),
        header: "",
    },
    crash: Code {
        statement: "if (Math.abs({armed}) == 1) { throw new Error(); }",
        expression: ("(Math.floorDiv(1, 1 - {armed}) == 0 ? ({copy}) : (", "))"),
        header: "",
    },
    ..BRACED
};

const KOTLIN: Dialect = Dialect {
    mark: Code {
        statement: r#"java.io.FileOutputStream({path}).close();"#,
        expression: (r#"kotlin.run { java.io.FileOutputStream({path}).close(); "#, " }"),
        header: "",
    },
    crash: Code {
        statement: "kotlin.check({armed} == 0);",
        expression: ("kotlin.run { kotlin.check({armed} == 0); ", " }"),
        header: "",
    },
    ..BRACED
};

/// A header of the library would come before the file's own feature macros, so `mkdir` is declared under another name.
const C: Dialect = Dialect {
    mark: Code {
        statement: "(void)xeric_probe({path}, 0777);",
        expression: ("((void)xeric_probe({path}, 0777), ", ")"),
        header: if cfg!(target_vendor = "apple") {
            "extern int xeric_probe(const char *, unsigned) __asm__(\"_mkdir\");\n#line 1\n"
        } else {
            "extern int xeric_probe(const char *, unsigned) __asm__(\"mkdir\");\n#line 1\n"
        },
    },
    crash: Code {
        statement: "if ({armed}) { __builtin_trap(); }",
        expression: ("(({armed} ? __builtin_trap() : (void)0), ", ")"),
        header: "",
    },
    ..BRACED
};

pub fn of(language: &str) -> Option<&'static Dialect> {
    Some(match language {
        "python" => &PYTHON,
        "javascript" | "typescript" | "tsx" => &ECMASCRIPT,
        "go" => &GO,
        "rust" => &RUST,
        "java" => &JAVA,
        "kotlin" => &KOTLIN,
        "c" | "cpp" => &C,
        _ => return None,
    })
}
