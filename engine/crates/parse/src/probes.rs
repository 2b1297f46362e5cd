//! A manifest's `probes`: how a language writes the code that shows whether the tests run some place.

use serde::Deserialize;

use crate::LanguageError;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ProbeSpec {
    /// Makes the file `{path}`, which is a string literal, and fails if it cannot.
    #[serde(default)]
    pub mark: ProbeCode,
    /// Fails if `{armed}` is 1, and not if it is 0. It must build wherever any code does.
    #[serde(default)]
    pub crash: ProbeCode,
    /// Makes one statement of the several in `{code}`.
    #[serde(default = "braces")]
    pub block: String,
    /// Statements can stand outside functions.
    #[serde(default, rename = "script")]
    pub is_script: bool,
    /// Blocks go by indentation.
    #[serde(default, rename = "indented")]
    pub is_indented: bool,
    /// Only an expression that is true or false can have a probe.
    #[serde(default, rename = "only_conditions")]
    pub needs_truth: bool,
}

/// One kind of probe.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ProbeCode {
    /// A whole statement.
    pub statement: String,
    /// An expression with the value of `{code}`. `{copy}` is that code once more, without the probes in it.
    pub expression: String,
    /// What the file then needs first, such as an import.
    pub header: String,
}

fn braces() -> String {
    "{ {code} }".to_owned()
}

impl ProbeSpec {
    /// Stands for the code that a template goes around.
    pub const CODE: &str = "{code}";

    /// A probe that cannot fire would vouch for any "not covered", so each must have its placeholder.
    pub(crate) fn check(&self) -> Result<(), LanguageError> {
        let wrong = |key: &str, cause: &str| Err(LanguageError(format!("`probes.{key}` {cause}")));
        let holds_code_once = |key: &str, template: &str| match template.matches(Self::CODE).count() {
            1 => Ok(()),
            _ => wrong(key, "must hold `{code}` once; write it where the original code goes"),
        };
        let kinds = [
            ("mark", &self.mark, "{path}", "as the name of the file that the probe makes"),
            ("crash", &self.crash, "{armed}", "as a number, so that the probe fails for 1 and not for 0"),
        ];
        for (kind, code, placeholder, purpose) in kinds {
            for (form, template) in [("statement", &code.statement), ("expression", &code.expression)] {
                let key = format!("{kind}.{form}");
                if !template.contains(placeholder) {
                    return wrong(&key, &format!("lacks `{placeholder}`; use it {purpose}"));
                }
                if template.contains('\n') {
                    return wrong(&key, "has a line break, which would move the code after it; write it on one line");
                }
            }
            holds_code_once(&format!("{kind}.expression"), &code.expression)?;
        }
        holds_code_once("block", &self.block)
    }
}
