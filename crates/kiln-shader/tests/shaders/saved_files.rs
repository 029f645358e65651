//! Shaders as editors really save them.

use kiln_shader::Shaders;

use crate::support::*;

/// Text in the ways that it may reach the disk. It must hold `é`, and only in comments.
pub(crate) fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, windows) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let legacy =
        |accent: &[u8]| text.split('é').map(str::as_bytes).collect::<Vec<_>>().join(accent);
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CRLF converted twice", text.replace('\n', "\r\r\n").into()),
        ("Ctrl-Z at the end", format!("{text}\x1A").into()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
        ("UTF-16 from Notepad", utf16(&format!("\u{FEFF}{windows}"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Windows-1252", legacy(&[0xE9])),
        // The second byte of this character is a backslash.
        ("Shift JIS", legacy(&[0x95, 0x5C])),
    ]
}

const MAIN: &str = "/* Café */\n#import \"w.wgsl\"\n@compute @workgroup_size(W) fn main() {}\n";
const IMPORTED: &str = "// Café\n#define N 7 // é\nconst W = N;\n";

#[test]
fn every_encoding_compiles_to_the_same_spirv() {
    let folder = Folder::new(&[("main.wgsl", MAIN), ("w.wgsl", IMPORTED)]);
    let clean = build(folder.shaders.load("main.wgsl"));
    assert_eq!(width(&clean), 7);
    for ((name, main), (_, imported)) in encodings(MAIN).into_iter().zip(encodings(IMPORTED)) {
        folder.write("main.wgsl", main);
        folder.write("w.wgsl", imported);
        assert_eq!(build(folder.shaders.load("main.wgsl")).hash(), clean.hash(), "{name}");
    }
}

#[test]
fn every_encoding_gives_the_same_line() {
    let folder = Folder::new(&[("main.wgsl", MAIN)]);
    for (name, bytes) in encodings(&format!("{IMPORTED}\nconst X = oops;\n")) {
        folder.write("w.wgsl", bytes);
        assert_eq!(place(&fail(folder.shaders.load("main.wgsl"))), ("w.wgsl", 5), "{name}");
    }
}

#[test]
fn a_code_page_is_not_guessed_outside_comments() {
    let folder = Folder::new(&[]);
    folder.write("a.wgsl", b"// caf\xE9\nconst caf\xE9 = 1;");
    let error = fail(folder.shaders.load("a.wgsl"));
    assert_eq!(place(&error), ("a.wgsl", 2));
    assert_says(&error, "save the file as UTF-8");
}

#[test]
fn an_invisible_character_is_named_outside_comments() {
    for (character, name) in [('\0', "U+0000"), ('\x1B', "U+001B"), ('\u{200B}', "U+200B")] {
        let text = format!(
            "#version 450 // {character}\nvoid main() {{}}{character}\nlayout(local_size_x = 7) in;"
        );
        let error = fail(Shaders::embedded([("a.comp", text)]).load("a.comp"));
        assert_eq!(place(&error), ("a.comp", 2));
        assert_says(&error, name);
    }
}

#[test]
fn paths_and_names_may_be_in_any_script() {
    let main = "#import \"共通/my widths.wgsl\"\n@compute @workgroup_size(幅) fn главная() {}";
    let folder = Folder::new(&[
        ("mes ombrés/光 1.wgsl", main),
        ("mes ombrés/共通/my widths.wgsl", "const 幅 = 6;"),
    ]);
    let program = build(folder.shaders.load("mes ombrés/光 1.wgsl"));
    assert_eq!((width(&program), program.modules()[0].entry_point()), (6, "главная"));
}
