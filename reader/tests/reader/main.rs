//! The reader, tested through its public interface.

mod dtd;
mod encodings;
mod faults;
mod generate;
mod limits;
mod properties;
mod sources;
mod stages;
mod trace;
