//! What the name of `-o` decides, and what is kept of the file that it replaces.

use std::io::Read;

use parquet::file::reader::{FileReader, SerializedFileReader};

use super::*;

const YEARS: &str = "group //book by year";

#[test]
fn a_file_is_compressed_as_its_name_says() {
    let place = Place::new().with("many.xml", many_rows(20_000) + "</t>");
    for (query, format) in [("rows //r return (n)", "csv"), ("//n", "jsonl")] {
        let plain = place.run(&["query", query, "many.xml", "--format", format]).answer();
        for compression in ["gz", "ZST", "xz", "bz2"] {
            let name = format!("out.{format}.{compression}");
            place.run(&["query", query, "many.xml", "-o", &name]).answer();
            let file = fs::File::open(place.0.path().join(&name)).unwrap();
            let reader: Box<dyn Read> = match compression {
                "gz" => Box::new(flate2::read::GzDecoder::new(file)),
                "ZST" => Box::new(zstd::Decoder::new(file).unwrap()),
                "xz" => Box::new(lzma_rust2::XzReader::new(file, false)),
                _ => Box::new(bzip2::read::BzDecoder::new(file)),
            };
            assert!(std::io::read_to_string(reader).unwrap() == plain, "{name}");
        }
    }
    for name in ["a.gz", "a.zst", "a.xz", "a.bz2"] {
        place.run(&["query", YEARS, "shop.xml", "--format", "xml", "-o", name]).answer();
        assert_eq!(place.run(&["query", "sum(//year)", name]).answer(), "5015\n");
    }
}

#[test]
fn no_command_writes_under_the_name_of_another_format() {
    let place = Place::new().with("two.csv", "year\n2005\n999\n");
    place.run(&["wrap", "learn", "shop.xml", "--examples", "two.csv", "-o", "w"]).answer();
    place.run(&["index", "shop.xml", "-o", "i"]).answer();
    for command in [
        &["query", YEARS, "shop.xml"][..],
        &["explain", "//book", "shop.xml"],
        &["describe", "shop.xml"],
        &["check", "//book/@id -> //book", "shop.xml"],
        &["similar", "book", "shop.xml"],
        &["strategies"],
        &["view", "list", "i"],
        &["index", "shop.xml"],
        &["wrap", "learn", "shop.xml", "--examples", "two.csv"],
        &["wrap", "apply", "w", "shop.xml"],
        &["wrap", "merge", "w", "w"],
        &["wrap", "export", "w", "--to", "xslt"],
    ] {
        for name in ["a.duckdb", "a.sqlite", "a.arrow", "a.PNG", "a.md", "a.svg", "a.tar.gz", "a.csv.lz4", "a.gz.xz"] {
            place.run(&[command, &["-o", name]].concat()).fails(2, &["cannot be written as ."]);
        }
    }
    place.run(&["index", "shop.xml", "-o", "a.csv"]).fails(2, &["an index cannot be written as .csv: name a .twx"]);
    place.run(&["index", "shop.xml", "-o", "a.twx.gz"]).fails(2, &["as .gz"]);
    place.run(&["query", "//book", "shop.xml", "-o", "a.png"]).fails(2, &["as .png"]);
    Ran::of(&mut place.command(&["shell", "shop.xml"]), "rows //none;\n.save a.sqlite\n").fails(2, &["as .sqlite"]);
    assert_eq!(place.files(), ["i", "shop.xml", "two.csv", "w"]);

    place.run(&["query", "<svg/>", "-o", "a.svg"]).answer();
    place.run(&["query", "1", "--format", "json", "-o", "a.db"]).answer();
    assert_eq!([place.read("a.svg"), place.read("a.db")], ["<svg/>\n", "[1]\n"]);
}

#[test]
fn a_parquet_file_always_has_a_column() {
    let place = Place::new();
    let rows = |query| {
        place.run(&["query", query, "shop.xml", "-o", "a.parquet"]).answer();
        let reader = SerializedFileReader::new(fs::File::open(place.0.path().join("a.parquet")).unwrap()).unwrap();
        assert_eq!(reader.metadata().file_metadata().schema_descr().column(0).name(), "value");
        reader.into_iter().map(|row| row.unwrap().to_string()).collect::<Vec<_>>()
    };
    assert_eq!(rows("rows //none"), [""; 0]);
    assert_eq!(rows("group //book"), ["{value: null}"]);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_owner_group_and_mode() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let place = Place::new();
    for (command, name) in [(&["query", "1"], "a.txt"), (&["query", "1"], "a.gz"), (&["index", "shop.xml"], "a.twx")] {
        let (arguments, path) = ([&command[..], &["-o", name]].concat(), place.0.path().join(name));
        place.run(&arguments).answer();
        // Only root can do this. For anyone else the test is of the mode.
        let _ = chown(&path, Some(4321), Some(8765));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let old = path.metadata().unwrap();
        place.run(&arguments).answer();
        let new = path.metadata().unwrap();
        assert_ne!(new.ino(), old.ino());
        assert_eq!((new.uid(), new.gid(), new.mode()), (old.uid(), old.gid(), old.mode()), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn links_and_pipes_stay_what_they_are() {
    use std::os::unix::fs::{FileTypeExt, symlink};

    let place = Place::new().with("in/other", "");
    let path = |name| place.0.path().join(name);
    for (link, to) in [("in/a", "b"), ("in/b", "../new.txt"), ("in/i", "new.twx"), ("loop", "loop")] {
        symlink(to, path(link)).unwrap();
    }
    place.run(&["query", "1", "-o", "in/a"]).answer();
    place.run(&["index", "shop.xml", "-o", "in/i"]).answer();
    place.run(&["query", "1", "-o", "loop"]).fails(1, &["circle"]);
    assert_eq!([place.read("new.txt"), place.run(&["query", "count(//book)", "in/new.twx"]).answer()], ["1\n", "4\n"]);
    assert!(["in/a", "in/b", "in/i", "loop"].into_iter().all(|link| path(link).is_symlink()));

    assert!(Command::new("mkfifo").arg(path("pipe.gz")).status().unwrap().success());
    place.run(&["index", "shop.xml", "-o", "pipe.gz"]).fails(2, &["a pipe"]);
    let mut writer = place.command(&["query", "1", "-o", "pipe.gz"]).spawn().unwrap();
    let reader = flate2::read::GzDecoder::new(fs::File::open(path("pipe.gz")).unwrap());
    assert_eq!(std::io::read_to_string(reader).unwrap(), "1\n");
    assert!(writer.wait().unwrap().success() && path("pipe.gz").metadata().unwrap().file_type().is_fifo());
}
