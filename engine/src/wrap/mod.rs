//! Learns from a few examples how to take records from pages, and takes them.
//!
//! The patterns are those of Bădică and Bădică, "Logic Wrappers and XSLT Transformations for Tuples Extraction from HTML".
//!
//! ```
//! use twigdex::wrap::{Examples, Wrapper};
//! use twigdex::{Input, Options, Query};
//!
//! let page = || [Input::bytes("a.html", "<table><tr><td>Fig<td>3<tr><td>Plum<td>2<tr><td>Pear<td>2</table>")];
//! let (examples, options) = (Examples::new(["fruit", "price"]).with(["Fig", "3"]).with(["Plum", "2"]), Options::new());
//! let wrapper = Wrapper::learn(page(), &examples, &options)?.wrapper;
//! assert_eq!(wrapper.run(page(), &options)?.records()[2].values()[0].to_string(), "Pear");
//!
//! let total = Query::new("sum(//record/price)", &options)?.through(&wrapper);
//! assert_eq!(total.run(page())?.values()[0].to_string(), "7");
//! # Ok::<(), twigdex::Error>(())
//! ```

mod apply;
mod draw;
mod examples;
mod export;
mod learn;
mod markup;
mod pages;
mod parse;
mod sheet;
mod source;
mod spell;
mod words;
mod wrapper;

pub use self::examples::Examples;
pub use self::learn::Learned;
pub(crate) use self::source::Extraction;
pub use self::wrapper::Wrapper;
