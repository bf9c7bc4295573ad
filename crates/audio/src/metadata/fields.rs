//! Reads numbers and text at fixed offsets in a chunk's body.

/// A chunk's body with its byte order. Reading a field past the end gives `None`.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub bytes: &'a [u8],
    pub byte_order: ByteOrder,
}

/// The order in which a file stores the bytes of a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl<'a> Fields<'a> {
    pub fn little(bytes: &'a [u8]) -> Self {
        Self { bytes, byte_order: ByteOrder::Little }
    }

    pub fn big(bytes: &'a [u8]) -> Self {
        Self { bytes, byte_order: ByteOrder::Big }
    }

    pub fn slice(self, at: usize, length: usize) -> Option<&'a [u8]> {
        self.bytes.get(at..)?.get(..length)
    }

    fn number(self, at: usize, length: usize) -> Option<u64> {
        let bytes = self.slice(at, length)?.iter();
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        Some(match self.byte_order {
            ByteOrder::Big => bytes.fold(0, push),
            ByteOrder::Little => bytes.rev().fold(0, push),
        })
    }

    pub fn u16(self, at: usize) -> Option<u16> {
        self.number(at, 2).map(|number| number as u16)
    }

    pub fn u32(self, at: usize) -> Option<u32> {
        self.number(at, 4).map(|number| number as u32)
    }

    pub fn u64(self, at: usize) -> Option<u64> {
        self.number(at, 8)
    }
}

/// Decodes the text up to the first NUL. The chunk formats specify no encoding, so text that is not
/// UTF-8 is read as Latin-1.
pub fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    let latin = |_| bytes.iter().copied().map(char::from).collect();
    str::from_utf8(bytes).map_or_else(latin, str::to_owned)
}

/// Encodes a WAV or AIFF chunk with its header and padding. `size` writes the length in the file's
/// byte order.
pub fn chunk(id: &[u8; 4], body: &[u8], size: fn(u32) -> [u8; 4]) -> Vec<u8> {
    [id, &size(body.len() as u32), body, &[0][..body.len() % 2]].concat()
}
