//! The roles that operators read. The manual's page on rules says what each means.

macro_rules! roles {
    ($($variant:ident $name:literal)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Role { $($variant,)* }

        impl Role {
            pub(crate) const NAMES: &[&str] = &[$($name,)*];
        }
    };
}

roles! {
    Call "call" Callee "callee" Argument "argument" Member "member" Receiver "receiver" Property "property"
    Identifier "identifier" Index "index" Slice "slice" Group "group" Operator "operator"
    Comparison "comparison" Arithmetic "arithmetic" Logical "logical" Negation "negation" Left "left" Right "right"
    Null "null" Zero "zero" Number "number" Float "float" String "string" Boolean "boolean" Collection "collection"
    Entry "entry" Key "key" Assignment "assignment" Target "target" Value "value"
    Statement "statement" Block "block" Wrapper "wrapper" Compound "compound" Body "body" Branch "branch" Loop "loop"
    Condition "condition" Return "return" Throw "throw" Declaration "declaration"
    Function "function" Class "class" Name "name" Parameter "parameter" Annotation "annotation" Type "type" List "list"
}
