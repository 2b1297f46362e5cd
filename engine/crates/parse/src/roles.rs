//! The one vocabulary that rules use for the nodes of every language.

/// Declares the roles, each with its name in rules and manifests and its line of the manual.
macro_rules! roles {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Role {
            $(#[doc = $doc] $variant,)*
        }

        impl Role {
            /// In the order of their bits in a [`RoleSet`].
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn doc(self) -> &'static str {
                match self { $(Self::$variant => $doc,)* }
            }
        }
    };
}

roles! {
    Call "call" "A call of a function, method, constructor or macro.",
    Callee "callee" "What a call calls, where the grammar has one node for it.",
    Argument "argument" "One argument of a call.",
    Member "member" "`a.b`.",
    Receiver "receiver" "The `a` of `a.b`, `a.b()` or `a[i]`.",
    Property "property" "The `b` of `a.b` or `a.b()`.",
    Identifier "identifier" "One plain name.",
    Index "index" "`a[i]`.",
    Slice "slice" "A range of indices. Its children are the bounds.",
    Comparison "comparison" "`a < b`, `a == b` and their kin.",
    Arithmetic "arithmetic" "`a + b` and its kin.",
    Logical "logical" "`a && b` or `a || b`.",
    Negation "negation" "`!a`.",
    Left "left" "The first operand of a comparison, arithmetic or logical node.",
    Right "right" "Its last operand.",
    Operator "operator" "An operator for which the grammar has a node. It counts as a token, not as a child.",
    Group "group" "An expression in parentheses.",
    Null "null" "`null`, `nil`, `None`.",
    Zero "zero" "The number zero.",
    Number "number" "A number literal.",
    Float "float" "A floating-point literal.",
    String "string" "A string literal.",
    Boolean "boolean" "`true` or `false`.",
    Collection "collection" "A list, map, set, tuple or record literal.",
    Entry "entry" "A named argument, or a key with its value.",
    Key "key" "The name or key of an entry, or the `i` of `a[i]`.",
    Assignment "assignment" "An assignment, or a variable or constant with its first value.",
    Target "target" "What an assignment assigns to.",
    Value "value" "The value of an assignment, entry or return, or a parameter's default.",
    Statement "statement" "One statement of a block or file.",
    Block "block" "A run of statements. It is arid when all of them are.",
    Wrapper "wrapper" "A node that adds no logic to its children, such as `await x`. It is arid when they all are.",
    Compound "compound" "A node that chooses or repeats bodies. It is arid when they all are.",
    Body "body" "A body of a compound, function or class.",
    Branch "branch" "An `if` or `else if`.",
    Loop "loop" "A loop.",
    Condition "condition" "An expression that is tested for truth.",
    Return "return" "A return statement.",
    Throw "throw" "`throw`, `raise`, `panic`.",
    Declaration "declaration" "A statement that introduces a name, label or import.",
    Function "function" "A function, method or lambda.",
    Class "class" "A class, or another named type with members.",
    Name "name" "The name that a function, class or parameter declares.",
    Parameter "parameter" "One parameter of a function.",
    Annotation "annotation" "A decorator, annotation or attribute.",
    Type "type" "A type.",
    Comment "comment" "A comment.",
    List "list" "A node that only gathers others, such as an argument list. `parent` and `child` see through it.",
    Separator "separator" "A comma or semicolon. Snippets ignore it.",
    ImportModule "import_module" "An imported module that goes by its full name: `import a.b`.",
    ImportName "import_name" "An import that goes by its last part or an alias: the `b` of `from a import b`.",
    ImportOrigin "import_origin" "Where imported names come from: the `a` of `from a import b`.",
    ImportAlias "import_alias" "The local name beside an `import_name`.",
}

const _: () = assert!(Role::ALL.len() <= 64, "a role set has 64 bits");

impl Role {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|role| role.name() == name)
    }

    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        Self::ALL.iter().map(|role| role.name())
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RoleSet(u64);

impl RoleSet {
    pub const fn of(roles: &[Role]) -> Self {
        match roles {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first as u8 | Self::of(rest).0),
        }
    }

    /// Bit `n` is `Role::ALL[n]`.
    pub fn bits(self) -> u64 {
        self.0
    }

    pub fn insert(&mut self, role: Role) {
        self.0 |= 1 << role as u8;
    }

    pub fn contains(self, role: Role) -> bool {
        self.0 & 1 << role as u8 != 0
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Role> {
        let without_lowest = |bits: &u64| Some(bits & bits.wrapping_sub(1));
        let remainders = std::iter::successors(Some(self.0), without_lowest).take_while(|bits| *bits != 0);
        remainders.map(|bits| Role::ALL[bits.trailing_zeros() as usize])
    }
}
