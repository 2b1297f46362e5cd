//! The repository that is reviewed, and the forge that hosts it.

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    Github,
    Gitlab,
}

/// A repository on a forge.
pub struct Target {
    pub kind: Kind,
    pub api_url: String,
    /// `owner/name`, or on GitLab also the project's number.
    pub repository: String,
    pub token: Option<String>,
    /// Hears of each wait.
    pub tell: fn(&str),
}
