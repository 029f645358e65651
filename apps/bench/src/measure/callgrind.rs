//! Counts instructions with valgrind's callgrind.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

/// Callgrind, ready for a program's name. It counts only inside `function`, and after each call
/// writes `profile` with the next number as a further extension.
pub fn command(function: &str, profile: &Path) -> Command {
    let mut out = OsString::from("--callgrind-out-file=");
    out.push(profile);
    let mut command = Command::new("valgrind");
    command.args(["--quiet", "--tool=callgrind", "--compress-strings=no", "--fair-sched=yes"]);
    command
        .args(["--toggle-collect", "--dump-after"].map(|option| format!("{option}={function}")))
        .arg(out);
    command
}

/// The instructions in a profile, less those of the test layer, the loader and the driver.
pub fn own_instructions(profile: &str) -> u64 {
    let (mut object, mut function, mut total) = ("", "", 0);
    let mut lines = profile.lines();
    while let Some(line) = lines.next() {
        match line.split_once('=') {
            Some(("ob", name)) => object = name,
            Some(("fn", name)) => function = name,
            // The next line has the cost of the callee, which is also listed by itself.
            Some(("calls", _)) => _ = lines.next(),
            Some(_) => {}
            None if object.contains("libvulkan") || function.contains("kiln_test_layer") => {}
            None if line.starts_with(|c: char| c.is_ascii_digit() || "+-*".contains(c)) => {
                total += line.split(' ').nth(1).and_then(|cost| cost.parse().ok()).unwrap_or(0);
            }
            None => {}
        }
    }
    total
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_librarys_own_lines_count() {
        let profile = "events: Ir\nsummary: 9999\n\
            ob=/bin/kiln-bench\nfn=draw\n16 20\n+1 3\ncfn=memcpy\ncalls=2 0\n* 400\n\
            fn=kiln_test_layer::hooks::draw\n0 5000\n\
            ob=/lib/libvulkan_lvp.so\nfn=submit\n0 60000\n\
            ob=/lib/libc.so.6\nfn=memcpy\n-4 400\ntotals: 65423\n";
        assert_eq!(super::own_instructions(profile), 423);
    }
}
