//! The crate's one error type.

/// Why a request could not be carried out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The arguments contradict each other or the network.
    #[error("{0}")]
    Invalid(String),
    /// A name that is not in a registry.
    #[error("unknown {kind} '{name}'; choose from: {}", .valid.join(", "))]
    UnknownName { kind: &'static str, name: String, valid: Vec<&'static str> },
    /// The work is past a stated limit.
    #[error("{0}")]
    TooLarge(String),
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn ensure(condition: bool, message: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Invalid(message.to_owned())) }
}

/// Finds `name` in a table of named entries.
pub(crate) fn look_up<T: Copy>(
    kind: &'static str,
    table: &[(&'static str, T)],
    name: &str,
) -> Result<T> {
    let entry = table.iter().find(|entry| entry.0 == name);
    entry.map(|entry| entry.1).ok_or_else(|| Error::UnknownName {
        kind,
        name: name.to_owned(),
        valid: table.iter().map(|entry| entry.0).collect(),
    })
}
