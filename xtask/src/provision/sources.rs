//! The distribution's own package sources, picked out of the machine's apt configuration.

use std::fmt;

/// One suite of one archive.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Source {
    options: String,
    uri: String,
    suite: String,
    components: String,
}

impl Source {
    /// Another suite of the same archive.
    pub(super) fn with_suite(&self, suite: &str) -> Self {
        Self { suite: suite.into(), ..self.clone() }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { options, uri, suite, components } = self;
        let options = if options.is_empty() { String::new() } else { format!("[{options}] ") };
        writeln!(f, "deb {options}{uri} {suite} {components}")
    }
}

/// Reads a `.list` file, which has a source on each line.
pub(super) fn parse_list(text: &str) -> Vec<Source> {
    let parse = |line: &str| {
        let line = line.split('#').next()?.trim().strip_prefix("deb ")?.trim();
        let bracketed = line.strip_prefix('[').and_then(|line| line.split_once(']'));
        let (options, rest) = bracketed.unwrap_or(("", line));
        let mut words = rest.split_whitespace();
        let (uri, suite) = (words.next()?.into(), words.next()?.into());
        Some(Source {
            options: options.into(),
            uri,
            suite,
            components: words.collect::<Vec<_>>().join(" "),
        })
    };
    text.lines().filter_map(parse).collect()
}

/// Reads a `.sources` file, which has paragraphs of fields.
pub(super) fn parse_paragraphs(text: &str) -> Vec<Source> {
    let mut sources = Vec::new();
    for paragraph in text.split("\n\n") {
        let field = |name: &str| {
            let mut fields = paragraph.lines().filter_map(|line| line.split_once(':'));
            fields
                .find(|(key, _)| key.eq_ignore_ascii_case(name))
                .map_or("", |(_, value)| value.trim())
        };
        let has_binaries = field("Types").split_whitespace().any(|kind| kind == "deb");
        let is_used = has_binaries && field("Enabled") != "no";
        let Some(uri) = field("URIs").split_whitespace().next().filter(|_| is_used) else {
            continue;
        };
        let key = field("Signed-By");
        let options = if key.is_empty() { String::new() } else { format!("signed-by={key}") };
        sources.extend(field("Suites").split_whitespace().map(|suite| Source {
            options: options.clone(),
            uri: uri.into(),
            suite: suite.into(),
            components: field("Components").into(),
        }));
    }
    sources
}

/// Keeps the first source of the release, of its updates and of its security fixes. Third-party
/// archives are left out, since one that cannot be reached would fail the update.
pub(super) fn of_release(all: &[Source], release: &str) -> Vec<Source> {
    let find = |suffix| {
        let has_main = |source: &Source| source.components.split(' ').any(|name| name == "main");
        all.iter().find(|source| source.suite == format!("{release}{suffix}") && has_main(source))
    };
    ["", "-updates", "-security"]
        .into_iter()
        .map(find)
        .flat_map(Option::<&Source>::cloned)
        .collect()
}

/// The backports of a release, which are in the same archive.
pub(super) fn backports(release: &Source) -> Source {
    release.with_suite(&format!("{}-backports", release.suite))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(all: &[Source]) -> String {
        let own = of_release(all, "stone");
        own.iter().chain([&backports(&own[0])]).map(Source::to_string).collect()
    }

    #[test]
    fn both_formats_give_the_release_and_its_backports() {
        let list = "# deb file:/off stone main\n\
            deb file:/vendor stone stable\n\
            deb-src file:/source stone main\n\
            deb [signed-by=/key] file:/mirror stone main contrib # note\n\
            deb [signed-by=/key] file:/mirror stone-updates main contrib\n";
        let paragraphs = "Types: deb\nURIs: file:/off\nSuites: stone\nComponents: main\nEnabled: no\n\n\
            Types: deb deb-src\n# note\nURIs: file:/mirror\nSuites: stone stone-updates\n\
            Components: main contrib\nSigned-By: /key\n\n\
            Types: deb\nURIs: file:/vendor\nSuites: tools-stone\nComponents: main\n";
        let expected = "deb [signed-by=/key] file:/mirror stone main contrib\n\
            deb [signed-by=/key] file:/mirror stone-updates main contrib\n\
            deb [signed-by=/key] file:/mirror stone-backports main contrib\n";
        assert_eq!(chosen(&parse_list(list)), expected);
        assert_eq!(chosen(&parse_paragraphs(paragraphs)), expected);
    }
}
