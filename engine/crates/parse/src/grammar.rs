//! The names of a grammar's node kinds and fields.

/// An index into [`Grammar::kinds`].
pub type KindId = u16;
/// An index into [`Grammar::fields`]. Field 0 stands for none.
pub type FieldId = u16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Kind {
    /// Empty for a kind that never appears in a tree.
    pub name: String,
    /// `false` for keywords and punctuation.
    pub is_named: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grammar {
    pub kinds: Vec<Kind>,
    pub fields: Vec<String>,
}

impl Grammar {
    /// The kinds with this name. Where a keyword shares it with a construct, as `await` may, only the construct.
    pub fn kinds_named(&self, name: &str) -> Vec<KindId> {
        let with = |is_named: bool| -> Vec<KindId> {
            let kinds = (0..).zip(&self.kinds);
            kinds.filter(|(_, kind)| kind.is_named == is_named && kind.name == name).map(|(id, _)| id).collect()
        };
        Some(with(true)).filter(|ids| !ids.is_empty()).unwrap_or_else(|| with(false))
    }

    pub fn field_named(&self, name: &str) -> Option<FieldId> {
        (0..).zip(&self.fields).skip(1).find(|(_, field)| *field == name).map(|(id, _)| id)
    }

    pub fn kind_names(&self) -> impl Iterator<Item = &str> {
        self.kinds.iter().filter(|kind| kind.is_named).map(|kind| kind.name.as_str())
    }

    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().skip(1).map(String::as_str)
    }
}
