//! The shell and colour, through a real pseudo-terminal.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::*;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const PROMPT: &str = "twigdex> ";
const UP: &str = "\x1b[A";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

/// A program at a terminal of 60 columns.
struct Terminal {
    child: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn open(mut command: Command) -> Terminal {
        let (mut ours, mut theirs) = (0, 0);
        let mut size = libc::winsize { ws_row: 24, ws_col: 60, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the pointers are to live values or null, and the call hands over two new descriptors.
        let (keyboard, device) = unsafe {
            assert_eq!(libc::openpty(&raw mut ours, &raw mut theirs, null_mut(), null_mut(), &raw mut size), 0);
            [ours, theirs].into_iter().for_each(|end| assert_eq!(libc::fcntl(end, libc::F_SETFD, libc::FD_CLOEXEC), 0));
            (File::from_raw_fd(ours), File::from_raw_fd(theirs))
        };
        command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).stderr(device);
        // SAFETY: these calls may be made between fork and exec. They make it the terminal whose Ctrl-C is heard.
        unsafe {
            command.pre_exec(|| match libc::setsid() < 0 || libc::ioctl(0, libc::TIOCSCTTY as _, 0) < 0 {
                true => Err(std::io::Error::last_os_error()),
                false => Ok(()),
            })
        };
        let (child, mut screen, (sender, output)) =
            (command.env("TERM", "xterm").spawn().unwrap(), keyboard.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while screen.read(&mut bytes).is_ok_and(|count| count > 0 && sender.send(bytes[..count].to_vec()).is_ok()) {
            }
        });
        Terminal { child, keyboard, output, unread: Vec::new() }
    }

    fn shell(place: &Place) -> Terminal {
        let mut command = place.command(&["shell", "shop.xml"]);
        command.env("TWIGDEX_HISTORY", "kept/history").env("NO_COLOR", "1");
        let mut terminal = Terminal::open(command);
        terminal.wait_for(PROMPT);
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// All that is printed up to the end of `text`.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                let seen: Vec<u8> = self.unread.drain(..at + text.len()).collect();
                return String::from_utf8_lossy(&seen).replace("\r\n", "\n");
            }
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Types, and waits for the reply and then for the prompt.
    #[track_caller]
    fn ask(&mut self, keys: &str, reply: &str) -> String {
        self.press(keys).wait_for(&reply.replace('\n', "\r\n")) + &self.wait_for(PROMPT)
    }

    fn quit(mut self) {
        assert_eq!(self.press(CTRL_D).child.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn the_shell_reads_its_input_once_and_outlives_errors() {
    let place = Place::new();
    let mut shell = Terminal::shell(&place);
    fs::remove_file(place.0.path().join("shop.xml")).unwrap();
    shell.ask("book/title\r", "the result is empty; a path starts");
    assert!(!shell.ask("//book[1]/year\r", "</year>").contains("empty"));
    shell.ask("cuont(//book)\r", "did you mean");
    assert!(shell.ask("sum(//price)\r", "35.3\n").contains("time: "));
    shell.ask(".explain\r", "reduce sum");
    shell.ask(".analyze //book[year]\r", "execute");
    shell.ask(".describe\r", "rows /shop/book limit 10");
    shell.ask("group //book by year return (count())\r", "2005      2\n");
    shell.ask(".chart\r", "2005      2  ████");
    shell.ask(".save years.csv\r", "time: ");
    assert_eq!(place.read("years.csv"), "year,count\n999,1\n2005,2\n2011,1\n");
    shell.quit();
}

#[test]
fn a_query_may_take_several_lines_and_is_remembered() {
    let place = Place::new();
    let mut shell = Terminal::shell(&place);
    shell.ask("count(//book[\ryear = 2005]) \\\r* 100\x1b\r+ 11\r", "211\n");
    shell.ask(&format!("{UP}0\r"), "310\n");
    shell.ask("count(\r\r", "the query ends");
    shell.quit();
    let mut later = Terminal::shell(&place);
    later.ask("\x12+ 11\r", "310\n");
    later.ask(&format!("{UP} + 7\r"), "317\n");
    later.quit();
}

#[test]
fn tab_completes_keywords_and_the_paths_of_the_input() {
    let place = Place::new();
    let mut shell = Terminal::shell(&place);
    shell.ask("gro\t /s\t/b\t ret\t (medi\tpri\t))\r", "median_price\n────────────\n        10.1\n");
    shell.press("//book/\t\t").wait_for("@id");
    assert!(shell.wait_for("year").contains("price"));
}

#[test]
fn ctrl_c_stops_the_query_and_not_the_shell() {
    let place = Place::new();
    let mut shell = Terminal::shell(&place);
    let endless = "count(for $a in 1 to 99999, $b in 1 to 99999, $c in 1 to 99999 where $a + $b + $c = 0 return 1)\r";
    // Saving sets up the removal of temporary files, which listens for Ctrl-C too.
    for entry in [endless, ".save never.csv\r", endless] {
        shell.press(entry).wait_for("working");
        shell.ask(CTRL_C, "the query was stopped");
    }
    shell.press("half a query").wait_for("y");
    shell.ask(CTRL_C, "\n");
    shell.ask("count(//book) * 111\r", "444\n");
    shell.quit();
    assert_eq!(place.files(), ["kept", "shop.xml"]);
}

#[test]
fn a_table_fits_the_terminal_and_has_colour_unless_that_is_refused() {
    let place = Place::new();
    let table = |no_colour: &str| {
        let mut command =
            place.command(&["query", "rows //book return (string-join(1 to 99, '-') as long, @id)", "shop.xml"]);
        command.env("NO_COLOR", no_colour);
        Terminal::open(command).wait_for("  d\r\n")
    };
    assert!(table("").contains("\x1b[1mlong\x1b[0m"));
    let mut describe = place.command(&["describe", "shop.xml"]);
    describe.env_remove("NO_COLOR");
    assert!(Terminal::open(describe).wait_for("Try:").contains("\x1b[1mpath\x1b[0m"));
    let plain = table("1");
    let rows: Vec<_> = plain.lines().filter(|line| line.starts_with("1-2-3")).collect();
    assert!(!plain.contains("[1m") && rows.len() == 4 && rows.iter().all(|row| row.chars().count() == 59), "{plain}");
}

#[test]
fn control_characters_are_shown_on_a_terminal_and_kept_in_a_pipe() {
    let place = Place::new().with("t.xml", "<t k='a&#x9b;END'><!--a\u{9b}END--></t>").with("a\u{9b}END.xml", "1");
    let (variable, rows) = ("--var=v=a\x1b[2J\u{9b}END", "rows /t return ($v as v)");
    let shown = |arguments: &[&str], escaped: &str| {
        let mut command = place.command(arguments);
        command.env("NO_COLOR", "1");
        let seen = Terminal::open(command).wait_for("END");
        assert!(seen.ends_with(escaped) && !seen.contains(['\x1b', '\u{9b}']), "{arguments:?}: {seen:?}");
    };
    for query in ["$v", rows] {
        for format in ["table", "csv", "tsv", "text", "html"] {
            shown(&["query", variable, "--format", format, query, "t.xml"], "a\\u{1b}[2J\\u{9b}END");
        }
        for format in ["json", "jsonl"] {
            shown(&["query", variable, "--format", format, query, "t.xml"], "a\\u001b[2J\\u009bEND");
        }
    }
    shown(&["query", variable, "$v", "-o", "/dev/stderr"], "a\\u{1b}[2J\\u{9b}END");
    shown(&["explain", "--format=json", "//t[@k = 'a\u{9b}END']", "t.xml"], "a\\u009bEND");
    for arguments in [
        &["query", "//comment()", "t.xml"][..],
        &["describe", "t.xml"],
        &["describe", "--format=tsv", "t.xml"],
        &["explain", "//t[@k = 'a\u{9b}END']", "t.xml"],
        &["query", "a\u{9b}END.xml"],
        &["query", "--format", "a\u{9b}END", "1"],
    ] {
        shown(arguments, "a\\u{9b}END");
    }
    assert_eq!(place.run(&["query", variable, "$v"]).answer(), "a\x1b[2J\u{9b}END\n");
    assert_eq!(place.run(&["query", variable, rows, "t.xml"]).answer(), "v\na\x1b[2J\u{9b}END\n");
}
