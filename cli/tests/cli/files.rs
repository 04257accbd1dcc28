//! `-o`, pipes and signals.

use super::*;

#[test]
fn the_extension_chooses_the_format() {
    let place = Place::new();
    assert_eq!(place.run(&["query", "group //book return (count())", "shop.xml", "-o", "n.JSON"]).answer(), "");
    assert_eq!(place.read("n.JSON"), "[{\"count\":4}]\n");
    place.run(&["query", "1", "-o", "n.xlsx"]).fails(2, &["--format"]);
    assert_eq!(place.files(), ["n.JSON", "shop.xml"]);
}

#[test]
fn a_failed_run_leaves_the_old_file() {
    let place = Place::new().with("cut.xml", many_rows(50_000)).with("out.csv", "old");
    place.run(&["query", "rows //r return (n)", "cut.xml", "-o", "out.csv"]).fails(1, &["cut.xml"]);
    place.run(&["index", "cut.xml", "-o", "cut.twx"]).fails(1, &["cut.xml"]);
    assert_eq!(place.read("out.csv"), "old");
    assert_eq!(place.files(), ["cut.xml", "out.csv", "shop.xml"]);
}

#[test]
fn no_input_is_written_over() {
    let place = Place::new().with("in/a.xml", SHOP).with("q.xq", "1");
    for arguments in [
        &["query", "//by", "shop.xml", "-o", "./shop.xml"][..],
        &["query", "//by", "in", "-o", "in/a.xml"],
        &["query", "//by", "*.xml", "-o", "shop.xml"],
        &["query", "$d", "--doc", "d=shop.xml", "-o", "shop.xml"],
        &["query", "-f", "q.xq", "-o", "q.xq"],
        &["describe", "shop.xml", "-o", "shop.xml"],
        &["index", "shop.xml", "-o", "shop.xml"],
    ] {
        place.run(arguments).fails(2, &["input"]);
    }
    let redirected = fs::File::open(place.0.path().join("shop.xml")).unwrap();
    Ran::of(place.command(&["query", "//by", "-o", "shop.xml"]).stdin(redirected), "").fails(2, &["input"]);
    assert_eq!([place.read("shop.xml"), place.read("in/a.xml"), place.read("q.xq")], [SHOP, SHOP, "1"]);
    for _ in 0..2 {
        place.run(&["query", "rows //by", "in", "-o", "in/by.csv"]).answer();
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = Place::new().command(&["query", "1 to 1000000"]).current_dir(".").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_temporary_file() {
    use std::os::unix::process::ExitStatusExt;

    for arguments in [["query", "//r", "-o", "out.xml"], ["index", "-", "-o", "out.twx"]] {
        let place = Place::new();
        let mut child = place.command(&arguments).spawn().unwrap();
        // More than a pipe holds, so the child is at work when this returns.
        let mut input = child.stdin.take().unwrap();
        input.write_all(many_rows(20_000).as_bytes()).unwrap();
        assert!(place.files().len() > 1);
        // SAFETY: the call takes no pointer, and the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
        assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
        assert_eq!(place.files(), ["shop.xml"]);
    }
}

#[cfg(unix)]
#[test]
fn redirected_output_is_not_replaced() {
    let place = Place::new().with("log", "before\n");
    let log = fs::File::options().append(true).open(place.0.path().join("log")).unwrap();
    Ran::of(place.command(&["query", "1", "-o", "/dev/stdout"]).stdout(log), "").answer();
    assert_eq!(place.read("log"), "before\n1\n");
}

#[cfg(unix)]
#[test]
fn a_link_and_its_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let place = Place::new().with("real.txt", "old");
    let [real, link] = ["real.txt", "link.txt"].map(|name| place.0.path().join(name));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&real, &link).unwrap();
    place.run(&["query", "1", "-o", "link.txt"]).answer();
    assert_eq!((place.read("real.txt").as_str(), link.is_symlink()), ("1\n", true));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[cfg(unix)]
#[test]
fn the_next_write_removes_the_folder_of_a_killed_build_and_not_of_a_live_one() {
    let place = Place::new();
    let start = |name| {
        let mut child = place.command(&["index", "-", "-o", name]).spawn().unwrap();
        // More than a pipe holds, so the child is at work when this returns.
        child.stdin.as_mut().unwrap().write_all(many_rows(20_000).as_bytes()).unwrap();
        child
    };
    let hidden = || place.files().iter().filter(|name| name.starts_with(".twigdex-")).count();
    let (mut killed, mut live) = (start("killed.twx"), start("live.twx"));
    killed.kill().and_then(|()| killed.wait()).unwrap();
    assert_eq!(hidden(), 2);
    place.run(&["index", "shop.xml", "-o", "shop.twx"]).answer();
    assert_eq!(hidden(), 1);
    live.stdin.take().unwrap().write_all(b"</t>").unwrap();
    assert!(live.wait().unwrap().success());
    assert_eq!(place.files(), ["live.twx", "shop.twx", "shop.xml"]);
}

#[cfg(unix)]
#[test]
fn copying_over_an_index_during_a_query_ends_it_with_a_message() {
    use std::io::Read;

    let place = Place::new().with("in.xml", many_rows(60_000) + "</t>");
    place.run(&["index", "in.xml", "-o", "in.twx"]).answer();
    place.run(&["index", "shop.xml", "-o", "shop.twx"]).answer();
    let mut child = place.command(&["query", "//r", "in.twx"]).spawn().unwrap();
    // Its answer is far more than a pipe holds, so it waits in the middle of the index.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    fs::copy(place.0.path().join("shop.twx"), place.0.path().join("in.twx")).unwrap();
    let ended = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&ended.stderr);
    assert_eq!(ended.status.code(), Some(1), "{message}");
    assert!(message.contains("overwritten or cut short while it was open") && !message.contains("panic"), "{message}");
}
