//! Runs the binary as a user would.

mod bad_files;
mod bad_input;
mod browser;
mod commands;
mod describe;
mod files;
mod formats;
mod grouping;
mod help;
mod limits;
mod snapshots;
mod targets;
#[cfg(unix)]
mod terminal;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const SHOP: &str = r#"<shop>
  <book id="a"><by>Ann</by><by>Bo</by><year>2005</year><price>10.10</price><title>Trees</title></book>
  <book id="b"><by> Bo </by><year>2005</year><price>20.20</price><title>=1+1</title></book>
  <book id="c"><by>Ann</by><by>Ann</by><year>999</year><price/><title>Say "hi", &lt;XML></title></book>
  <book id="d"><year>2011</year><price>5</price><title/></book>
</shop>"#;

/// A folder to run in, which holds `shop.xml`.
struct Place(TempDir);

/// How a run ended.
#[derive(Debug)]
struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Place {
    fn new() -> Place {
        Place(tempfile::tempdir().unwrap()).with("shop.xml", SHOP)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Place {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_twigdex"));
        command.args(arguments).current_dir(&self.0).env_remove("COLUMNS");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments), "")
    }

    /// What a query on `shop.xml` prints.
    fn ask(&self, format: &str, query: &str) -> String {
        self.run(&["query", "--format", format, query, "shop.xml"]).answer()
    }
}

impl Ran {
    fn of(command: &mut Command, input: &str) -> Ran {
        let mut child = command.spawn().unwrap();
        // It need not read all of it.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code(), out, err }
    }

    #[track_caller]
    fn answer(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    /// It failed with this status, printed no result, and said all these things.
    #[track_caller]
    fn fails(&self, status: i32, words: &[&str]) {
        assert_eq!((self.status, self.out.as_str()), (Some(status), ""), "{}", self.err);
        assert!(words.iter().all(|word| self.err.contains(word)), "{words:?} in {}", self.err);
    }
}

/// A document of `count` rows, not yet closed.
fn many_rows(count: usize) -> String {
    (0..count).fold("<t>\n".to_owned(), |text, n| text + &format!("<r><n>{n}</n></r>\n"))
}
