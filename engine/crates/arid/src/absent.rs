//! Rules that are partly for a language whose plugin is not installed. What cannot be checked without it is passed over.

use xeric_parse::Language;

use crate::catalogue::Catalogue;
use crate::syntax::Rule;

pub(crate) fn is_loaded(name: &str, languages: &[&Language]) -> bool {
    languages.iter().any(|language| language.name() == name)
}

/// Whether a rule may name this language though it is not loaded.
///
/// A pack serves projects with any set of plugins. A project's own rule must list the language beside one that is
/// loaded, since otherwise the name is more likely a slip.
pub(crate) fn may_lack(catalogue: &Catalogue, rule: &Rule, name: &str, languages: &[&Language]) -> bool {
    let listed = || rule.languages.iter().map(|word| word.text.as_str());
    let is_one_of_several = listed().any(|own| own == name) && listed().any(|own| is_loaded(own, languages));
    !is_loaded(name, languages) && (is_one_of_several || catalogue.is_from_pack(&rule.file))
}

/// Whether some of a rule's snippets, kinds and examples may be for a language that is not loaded.
pub(crate) fn is_partly_absent(catalogue: &Catalogue, rule: &Rule, languages: &[&Language]) -> bool {
    let mut named = rule.languages.iter().chain(rule.examples.iter().flat_map(|example| &example.language));
    named.any(|name| may_lack(catalogue, rule, &name.text, languages))
}
