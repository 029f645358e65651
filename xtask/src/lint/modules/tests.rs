use std::path::Path;

use super::{parse, rules};

const LIB: &str = "mod low; mod high; pub use high::High; pub use low::Low;
    pub use kiln_desc as desc; pub struct InRoot; pub mod prelude { pub use crate::Low; }";

fn breaches(files: &[(&str, &str)]) -> Vec<String> {
    let read = |path: &Path| {
        files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string())
    };
    let tree = parse::read_crate(Path::new("lib.rs"), &read).unwrap();
    rules::breaches(&tree).iter().map(ToString::to_string).collect()
}

/// The breaches of a crate with this code in its first and its second module.
fn two_modules(low: &str, high: &str) -> Vec<String> {
    let (low, high) = (format!("pub struct Low; {low}"), format!("pub struct High; {high}"));
    breaches(&[("lib.rs", LIB), ("low.rs", &low), ("high/mod.rs", &high)])
}

/// The breaches of a folder whose files `a` and `b` define `A` and `B`.
fn folder(map: &str, a: &str, b: &str) -> Vec<String> {
    let map = format!("mod a; mod b; {map}");
    let (a, b) = (format!("pub struct A; {a}"), format!("pub struct B; {b}"));
    breaches(&[("lib.rs", "mod f;"), ("f/mod.rs", &map), ("f/a.rs", &a), ("f/b.rs", &b)])
}

#[test]
fn a_later_module_is_refused_however_it_is_named() {
    assert_eq!(
        two_modules("\nuse crate::high::High;", ""),
        ["low.rs:2: `crate::high::High` is in `high`, which comes after `low`"]
    );
    for code in [
        "use super::high::High;",
        "use crate::{desc, high::{self as h}};",
        "use crate::high::*;",
        "pub use crate::high::High;",
        "struct S(Vec<crate::high::High>);",
        "fn f() { use crate::high::High; }",
        "fn f() { assert!(crate::high::High::ok()); }",
        "macro_rules! m { () => { $crate::high::High }; }",
        "#[error(\"{}\", crate::high::High)] struct S;",
        "mod inner { impl super::super::high::High {} }",
        "#[cfg(any(test, feature = \"x\"))] use crate::high::High;",
        "#[cfg(not(test))] use crate::high::High;",
    ] {
        let found = two_modules(code, "");
        assert!(matches!(&found[..], [one] if one.contains("comes after")), "{code}: {found:?}");
    }
}

#[test]
fn the_root_hides_no_import() {
    for code in [
        "use crate::Low;",
        "use super::Low;",
        "use crate::*;",
        "use crate as root;",
        "use crate::prelude::*;",
        "use crate::prelude::Low;",
        "fn f(_: crate::InRoot) {}",
    ] {
        let found = two_modules("", code);
        assert!(matches!(&found[..], [one] if one.contains("crate's root")), "{code}: {found:?}");
    }
}

#[test]
fn earlier_modules_lower_crates_tests_and_doc_links_are_allowed() {
    let low = "use crate::desc::Format;
        /// See [`crate::High`].
        pub(crate) struct Documented;
        bitflags! { pub(crate) struct Flags: u8 {} }
        impl Low { #[cfg(test)] fn f(_: crate::High) {} }
        #[cfg(all(test, unix))] mod tests { use crate::high::High; }
        #[cfg(test)] mod in_a_file_that_is_never_read;";
    assert_eq!(two_modules(low, "use crate::low::{Flags, Low};"), [""; 0]);
}

#[test]
fn a_cycle_is_found_through_every_kind_of_import() {
    assert_eq!(
        folder("", "use super::b::B;", "\nuse crate::f::a::A;"),
        [
            "these files import each other:\n    f/a.rs:1: `super::b::B`\n    f/b.rs:2: `crate::f::a::A`"
        ]
    );
    for (map, a) in [
        ("pub use b::B;", "use super::B;"),
        ("use self::b::B as Renamed;", "use super::Renamed;"),
        ("pub use b::*;", "use super::B;"),
        ("pub use b::*;", "use super::*; fn f(_: B) {}"),
        ("pub use b::*;", "use super::*; fn f() { vec![Flags::empty()]; }"),
        ("", "use super::b; fn f() { b::B::new(); }"),
        ("", "use super::b::MadeByMacro;"),
    ] {
        let found = folder(map, a, "use super::a::A; bitflags! { pub struct Flags: u8 {} }");
        assert!(matches!(&found[..], [one] if one.contains("each other")), "{a}: {found:?}");
    }
}

#[test]
fn a_map_is_in_a_cycle_only_once_it_has_code() {
    assert_eq!(
        folder("pub use a::A; pub use b::B; pub struct S;", "use super::{B, S};", ""),
        [""; 0]
    );
    let found =
        folder("pub use a::A; pub use b::B; pub struct S(A);", "use super::B;", "use super::S;");
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].lines().count(), 4, "three files: {found:?}");
}

#[test]
fn a_variable_is_not_the_function_that_it_hides() {
    let b = "use super::a::A; pub fn size() {}";
    assert_eq!(folder("", "use super::b::*; fn f(size: u8) -> u8 { size }", b), [""; 0]);
    assert_eq!(folder("", "use super::b::*; fn f() { size() }", b).len(), 1);
}

#[test]
fn globs_that_lead_back_to_themselves_end() {
    assert_eq!(folder("pub use a::*;", "pub use super::*; fn f(_: Unknown) {}", ""), [""; 0]);
}
