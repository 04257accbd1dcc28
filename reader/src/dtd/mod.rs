//! Reads a DTD, and keeps what it declares.

mod base;
mod cursor;
mod declarations;
mod files;
pub(crate) mod model;
pub(crate) mod recent;
pub(crate) mod request;
pub(crate) mod subset;
