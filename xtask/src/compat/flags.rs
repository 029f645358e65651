//! Reads what a command line offers from its `-h`.

/// A line for each flag, short form, choice and default of `command` and its subcommands.
pub(super) fn describe(
    command: &str,
    help: &dyn Fn(&str) -> anyhow::Result<String>,
) -> anyhow::Result<String> {
    let (mut facts, text) = (format!("{command}\n"), help(command)?);
    for section in text.split("\n\n") {
        let (title, body) = section.split_once(":\n").unwrap_or_default();
        for (place, entry) in entries(body).iter().enumerate() {
            let (usage, notes) = entry.split_once("  ").unwrap_or((entry, ""));
            let names = match title {
                "Commands" if usage == "help" => continue,
                "Commands" => {
                    facts += &describe(&format!("{command} {usage}"), help)?;
                    continue;
                }
                "Arguments" => vec![format!("argument {place}")],
                _ => flags(usage),
            };
            let choices = note(notes, "possible values").into_iter().flat_map(|it| it.split(", "));
            // One of several words is a description, which may be reworded.
            let default = note(notes, "default").filter(|value| !value.contains(' '));
            let default = default.map(|value| format!(" defaults to {value}"));
            facts.extend(names.iter().map(|name| format!("{command} {name}\n")));
            for detail in choices.map(|choice| format!(" takes {choice}")).chain(default) {
                facts += &format!("{command} {}{detail}\n", names.last().map_or("", |it| it));
            }
        }
    }
    Ok(facts)
}

/// The entries of a section, each joined with the further indented lines that follow it.
fn entries(body: &str) -> Vec<String> {
    let mut entries = Vec::<String>::new();
    for line in body.lines() {
        match entries.last_mut() {
            Some(last) if line.starts_with("        ") => *last += line,
            _ => entries.push(line.trim().to_owned()),
        }
    }
    entries
}

/// `-o, --out <DIR>` gives `-o VALUE` and `--out VALUE`.
fn flags(usage: &str) -> Vec<String> {
    let value = if usage.contains('<') { " VALUE" } else { "" };
    let names = usage.split([' ', ',']).filter(|word| word.starts_with('-'));
    names.map(|name| format!("{name}{value}")).collect()
}

fn note<'a>(notes: &'a str, label: &str) -> Option<&'a str> {
    Some(notes.split_once(&format!("[{label}: "))?.1.split_once(']')?.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_way_to_call_a_command_is_a_line() {
        let root = "Usage: kiln <COMMAND>\n\nCommands:\n  run   Runs\n  help  Helps\n";
        let run = "Runs\n\nArguments:\n  <FILE>  A file\n\nOptions:\n  -o, --out <DIR>  Where\n      \
            --fast\n          Quickly\n      --view <NAME>\n          \
            Shows [default: lit] [possible values: lit, depth]\n";
        let help = |command: &str| Ok(if command == "kiln" { root } else { run }.to_owned());
        let facts = super::describe("kiln", &help).unwrap();
        assert_eq!(
            facts.lines().map(|line| line.trim_start_matches("kiln run ")).collect::<Vec<_>>(),
            [
                "kiln",
                "kiln run",
                "argument 0",
                "-o VALUE",
                "--out VALUE",
                "--fast",
                "--view VALUE",
                "--view VALUE takes lit",
                "--view VALUE takes depth",
                "--view VALUE defaults to lit"
            ]
        );
    }
}
