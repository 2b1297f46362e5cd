//! What a curator of rules needs: to check them, draft them, and see what they do to real code.

pub mod check;
pub mod draft;
pub mod explain;
pub mod reference;
pub mod survey;
