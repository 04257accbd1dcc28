//! Each vector width, in small chunks too, must read any bytes as the portable code reads them in one chunk.

#![no_main]

#[allow(dead_code)]
#[path = "../../reader/tests/reader/trace.rs"]
mod trace;

use trace::{Reading, read_once};
use twigdex_reader::{Mode, Options, Width};

/// All but an error's excerpt, which depends on where a block ends.
fn gist(reading: &Reading) -> impl PartialEq + std::fmt::Debug {
    reading.as_ref().map_err(|error| (error.message(), error.place().map(|place| (place.line(), place.column()))))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, xml)) = data.split_last() else { return };
    let options = Options::default().mode([Mode::Default, Mode::Strict, Mode::Lenient][usize::from(choice) % 3]);
    let portable = Width::available().find(|width| width.name() == "portable").unwrap();
    let expected = read_once(xml, &options.clone().width(portable));
    for width in Width::available().filter(|width| width.name() != "portable") {
        assert_eq!(read_once(xml, &options.clone().width(width)), expected, "{}", width.name());
    }
    assert_eq!(gist(&read_once(xml, &options.chunk_size(usize::from(choice / 3)))), gist(&expected));
});
