//! Why a command stops early, and the exit status for it.

use std::io;
use std::process::ExitCode;

use twigdex::ErrorKind;

use crate::terminal::say;

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The command or the query is wrong.
    Usage(String),
    /// The input or the run failed.
    Run(String),
    /// Whoever reads the output wants no more.
    ClosedPipe,
}

impl Failure {
    /// Says what went wrong.
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Failure::Usage(message) => (2, message),
            Failure::Run(message) => (1, message),
            Failure::ClosedPipe => return ExitCode::SUCCESS,
        };
        say("error", &message);
        ExitCode::from(status)
    }
}

impl From<twigdex::Error> for Failure {
    fn from(error: twigdex::Error) -> Failure {
        if error.kind() != ErrorKind::Output {
            error.warnings().iter().for_each(|warning| say("warning", warning));
        }
        match (error.kind(), error.io_error().map(io::Error::kind)) {
            (ErrorKind::Output, Some(io::ErrorKind::BrokenPipe)) => Failure::ClosedPipe,
            (ErrorKind::Query, _) => Failure::Usage(error.to_string()),
            _ => Failure::Run(error.to_string()),
        }
    }
}

/// An error in writing the result.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Run(format!("cannot write the result: {error}")),
        }
    }
}
