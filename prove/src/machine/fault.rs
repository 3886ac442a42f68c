//! What keeps code from being proved, whatever it computes.

use crate::trusted::Term;

/// A fault, which matters unless the code never gets there.
#[derive(Clone, Debug)]
pub(crate) struct Objection {
    pub reached: Term,
    /// With its place.
    pub text: String,
    /// Whether the path ends there. Past any other fault the model goes on, which may refute the code.
    pub is_fatal: bool,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("is not modelled")]
    NotModelled,
    #[error("needs the CPU feature {0}, which this configuration lacks")]
    Feature(String),
    #[error("reads outside its buffers, frame and constants")]
    Reads,
    #[error("writes outside its outputs and frame")]
    Writes,
    #[error("uses `{0}`, which is neither a constant nor a listed symbol")]
    Stranger(String),
    #[error("uses an address that is not known")]
    UnknownAddress,
    #[error("may be misaligned")]
    Misaligned,
    #[error("loses track of the stack")]
    StackPointer,
    #[error("does not restore its caller's registers")]
    Convention,
    #[error("uses a register that the system reserves")]
    Reserved,
    #[error("may not return to its caller")]
    Return,
    #[error("goes to an address that is neither its own code nor a listed symbol")]
    Leaves,
    #[error("may trap")]
    Traps,
    #[error("is in a loop that may not end, or is past the most work that is done")]
    Endless,
    #[error("is in no loop that is seen to take each row once")]
    Loop,
    #[error("begins a loop that does not treat each row alike")]
    Lanes,
    #[error("may give a result that is no bool")]
    Result,
    #[error("may give a result that is no status of the ABI")]
    Status,
}
