//! Opens an archive of any kind, and gives its members.

#![allow(dead_code, unused_imports, unused_variables, reason = "what is used depends on the features")]

mod member;
mod seekable;
mod sequence;
#[cfg(feature = "7z")]
mod seven_zip;
#[cfg(feature = "tar")]
mod tar;
#[cfg(feature = "zip")]
mod zip;

pub(super) use self::member::{Content, Member, Members};
use super::candidate::Candidate;
use super::sniff::Container;
use super::unpack::left_out;
use crate::error::Problem;
use crate::mode::Mode;
use crate::options::Options;
use crate::progress::Progress;

#[allow(unreachable_patterns, reason = "the arms depend on the features")]
pub(super) fn members(
    container: Container,
    candidate: Candidate,
    options: &Options,
    progress: &Progress,
) -> Result<Members, Problem> {
    match container {
        #[cfg(feature = "zip")]
        Container::Zip => zip::members(candidate, options.mode == Mode::Lenient, progress),
        #[cfg(feature = "7z")]
        Container::SevenZip => seven_zip::members(candidate, progress),
        #[cfg(feature = "tar")]
        Container::Tar => tar::members(candidate, options.checks_archives),
        _ => Err(left_out(container.name())),
    }
}
