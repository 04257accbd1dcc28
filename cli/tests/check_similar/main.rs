//! Runs `check` and `similar` as a user would, in the repository's own folder.
#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const BROKEN: &str = "'/db/order/@customer -> /db/order/address'";

/// The status, the output and the errors of a line of shell. `$T` is an empty folder.
fn shell(line: &str) -> (i32, String, String) {
    let (binaries, folder) = (Path::new(env!("CARGO_BIN_EXE_twigdex")).parent().unwrap(), tempfile::tempdir().unwrap());
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-c", line]).current_dir(ROOT).env("PATH", path).env("T", folder.path()).env_remove("COLUMNS");
    let output = command.stdin(Stdio::null()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[track_caller]
fn ends(line: &str, status: i32, words: &str) {
    let (code, out, err) = shell(line);
    assert!(code == status && (out.contains(words) || err.contains(words)), "{line}: {code}\n{out}{err}");
}

#[test]
fn the_status_of_check_is_its_verdict() {
    ends(&format!("twigdex check {BROKEN} samples/orders.xml"), 3, "4 Hill Lane");
    ends("twigdex check '/db/order/@id -> /db/order' samples/orders.xml", 0, "dependency,left,value,count,file,path\n");
    ends("twigdex check '/db/order/@id -> /db/ordr' samples/orders.xml", 1, "did you mean order?");
    let both = format!("printf '%s\\n' '/a -> /b' {BROKEN} | twigdex check -f - samples/orders.xml");
    ends(&both, 3, "4 Hill Lane");
    ends(&both, 3, "`/a -> /b` could not be checked");
    ends("twigdex check '/db/order/@id' samples/orders.xml", 2, "has no `->`");
    ends("twigdex check samples/orders.rules samples/orders.xml", 2, "use -f");
    ends(&format!("twigdex check {BROKEN}"), 2, "there is no input");
    ends(&format!("twigdex check {BROKEN} $T/none.xml"), 1, "none.xml");
    ends(&format!("echo '<db><a></db>' | twigdex check {BROKEN}"), 1, "error");
}

#[test]
fn check_reads_the_usual_inputs_and_writes_the_usual_formats() {
    let clash = r#"{"value":"4 Hill Lane","count":1,"file":"samples/orders.xml","path":"/db/order[4]/address[1]"}"#;
    let index = "twigdex index samples/orders.xml -o $T/o.twx";
    ends(&format!("{index}; twigdex check {BROKEN} $T/o.twx --format jsonl"), 3, clash);
    ends(&format!("{index}; twigdex check {BROKEN} $T/o.twx samples/orders.xml"), 3, "4 Mill Lane,4,");
    ends(&format!("gzip < samples/orders.xml | twigdex check {BROKEN} --format xml"), 3, "4 Hill Lane");
    ends(&format!("twigdex check {BROKEN} samples/orders.xml -o $T/v.json; cat $T/v.json"), 0, "\"clashes\"");
    ends("cp samples/orders.rules $T/r; twigdex check -f $T/r samples/orders.xml -o $T/r", 2, "error");
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let many = "(echo '<r>'; seq 20000 | sed 's|.*|<t k=\"1\">&</t>|'; echo '</r>')";
    ends(&format!("{many} | (twigdex check '/r/t/@k -> /r/t'; echo status $? >&2) | head -1"), 0, "status 3");
}

#[test]
fn discovery_takes_the_children_of_the_root_unless_told() {
    ends("twigdex check --discover samples/orders.xml", 0, "key,/*/*/@id -> /*/*,6,0");
    ends("twigdex check --discover /db/order < samples/orders.xml", 0, "key,/db/order/@id -> /db/order,6,0");
    ends("twigdex check --discover /db/ordr samples/orders.xml", 0, "did you mean order?");
    ends("twigdex check --discover /db/order/@id samples/orders.xml", 2, "must be elements");
    ends("twigdex check --discover --tolerance 5 samples/orders.xml", 2, "such as 0.05");
}

#[test]
fn similar_reads_the_usual_inputs_and_gives_the_usual_errors() {
    let similar = "twigdex similar 'article[author][title]'";
    let best = r#"{"score":1,"file":"samples/shelves/journal.xml","path":"/journal/article[1]","#;
    ends(&format!("twigdex index samples/shelves -o $T/s.twx; {similar} $T/s.twx --format jsonl"), 0, best);
    ends(&format!("tar czf $T/s.tgz samples/shelves; {similar} $T/s.tgz"), 0, "/journal/article[1]");
    ends("twigdex similar 'article[athor]' < samples/shelves/journal.xml", 0, "did you mean author?");
    ends("twigdex similar 'article[' samples/shelves", 2, "XPST0003");
    ends("twigdex similar samples/orders.xml", 2, "the pattern comes first");
    ends(&format!("{similar} samples/shelves --thesaurus $T/none"), 2, "cannot read the thesaurus");
    ends(&format!("{similar} samples/shelves --min-score 50"), 2, "from 0 to 1");
}
