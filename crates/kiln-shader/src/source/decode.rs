//! Text as editors really save it.

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, to lines that end in `\n`.
///
/// The code page of anything else is not guessed: its bytes become U+FFFD, which is harmless in
/// a comment and reported anywhere else.
pub(crate) fn decode(bytes: &[u8]) -> String {
    // Without a mark, the zero bytes of the first character tell: no shader starts outside ASCII.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Joining files leaves marks in the middle. DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\x1A', '\0']).replace('\u{FEFF}', "");
    // Converting CRLF to CRLF doubles the CR.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
