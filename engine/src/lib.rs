//! Group and query large XML, from the raw file or from an index.
//!
//! ```
//! use twigdex::{Input, Options, Query};
//!
//! let xml = "<shop><book year='2005'>4.5</book><book year='2005'>5</book><book year='2006'>7</book></shop>";
//! let query = Query::new("group //book by @year return (count(), sum(.) as total)", &Options::new())?;
//! let answer = query.run([Input::bytes("shop.xml", xml)])?;
//!
//! assert_eq!(answer.schema().unwrap().columns(), ["year", "count", "total"]);
//! let first: Vec<String> = answer.records()[0].values().iter().map(|value| value.to_string()).collect();
//! assert_eq!(first, ["2005", "2", "9.5"]);
//! # Ok::<(), twigdex::Error>(())
//! ```
//!
//! [`Query::stream`] hands a long answer over piece by piece, and [`Query::explain`] shows the plan. [`index`] stores
//! inputs in a file that is itself an [`Input`], and answers the same queries far sooner. [`describe`] lists what an
//! unknown input holds, and a [`Collection`] reads inputs once for many queries.

mod api;
#[cfg(feature = "arrow")]
mod arrow;
mod exec;
mod group;
mod join;
mod options;
mod rows;
mod run;
mod session;

pub mod check;
#[doc(hidden)]
pub mod columnar;
pub mod similar;
pub mod split;
pub mod view;
pub mod wrap;

pub use api::*;
pub use options::Options;
pub use session::Actual;
#[doc(hidden)]
pub use twigdex_base::Thresholds;
pub use twigdex_base::{Decimal, Error, ErrorKind, Item, Progress, Record, Result, Schema, Sink, Value};
pub use twigdex_scan::Input;
#[doc(hidden)]
pub use twigdex_store::DraftFolder;
