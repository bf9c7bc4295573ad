//! Decodes text files in the encodings and line endings that editors and spreadsheets save.

/// The reason why some bytes could not be decoded as text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The given line is not UTF-8. It is probably in a legacy code page, and those cannot be told
    /// apart.
    #[error("line {0} is not UTF-8; save the file as UTF-8 or UTF-16")]
    NotUtf8(usize),
    /// The text, in the named encoding, has an invalid or truncated character.
    #[error("the {0} text is damaged or cut short")]
    Damaged(&'static str),
    /// The bytes contain NUL characters, so they are a binary file.
    #[error("this is a binary file, not text")]
    Binary,
}

/// Decodes UTF-8, UTF-16 or UTF-32, drops byte-order marks, and makes every line end in `\n`.
///
/// # Errors
/// The bytes are in another encoding, or are not text.
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    // Without a byte-order mark, the zero bytes of an ASCII first character reveal the encoding.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ if bytes.contains(&0) => return Err(TextError::Binary),
        _ => utf8(bytes)?,
    };
    if text.contains('\0') {
        return Err(TextError::Binary);
    }
    // Some programs end a file with Ctrl-Z, or translate the `\n` of `\r\n` a second time.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// The line, counted from 1, that holds the byte at `offset`.
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

fn utf8(bytes: &[u8]) -> Result<String, TextError> {
    str::from_utf8(bytes)
        .map(str::to_owned)
        .map_err(|error| TextError::NotUtf8(line_at(bytes, error.valid_up_to())))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, TextError> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or(TextError::Damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, TextError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().copied().map(unit).map(char::from_u32).collect();
    text.filter(|_| rest.is_empty()).ok_or(TextError::Damaged("UTF-32"))
}
