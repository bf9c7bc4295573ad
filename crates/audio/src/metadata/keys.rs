//! Translates tag names between the tag schemes of the containers.

/// Each row is one tag's name in Vorbis comments, ID3, WAV's INFO list and AIFF's text chunks. A
/// lookup takes the first row that matches.
const NAMES: [[&str; 4]; 23] = [
    ["TITLE", "TIT2", "INAM", "NAME"],
    ["ARTIST", "TPE1", "IART", "AUTH"],
    ["ALBUM", "TALB", "IPRD", ""],
    ["DATE", "TDRC", "ICRD", ""],
    ["DATE", "TYER", "", ""],
    ["GENRE", "TCON", "IGNR", ""],
    ["COMMENT", "COMM", "ICMT", "ANNO"],
    ["DESCRIPTION", "COMM", "ICMT", "ANNO"],
    ["COPYRIGHT", "TCOP", "ICOP", "(c) "],
    ["TRACKNUMBER", "TRCK", "ITRK", ""],
    ["TRACKNUMBER", "", "IPRT", ""],
    ["DISCNUMBER", "TPOS", "", ""],
    ["ALBUMARTIST", "TPE2", "", ""],
    ["COMPOSER", "TCOM", "", ""],
    ["ISRC", "TSRC", "", ""],
    ["BPM", "TBPM", "", ""],
    ["LABEL", "TPUB", "", ""],
    ["LYRICS", "USLT", "", ""],
    ["ENCODEDBY", "TENC", "ITCH", ""],
    ["ENCODER", "TSSE", "ISFT", ""],
    ["ENGINEER", "", "IENG", ""],
    ["SUBJECT", "", "ISBJ", ""],
    ["KEYWORDS", "", "IKEY", ""],
];

#[derive(Clone, Copy)]
pub enum Scheme {
    Id3 = 1,
    Info,
    Aiff,
}

impl Scheme {
    /// The Vorbis comment name for one of this scheme's ids.
    pub fn key(self, id: &[u8]) -> Option<&'static str> {
        NAMES.iter().find(|names| names[self as usize].as_bytes() == id).map(|names| names[0])
    }

    pub fn id(self, key: &str) -> Option<&'static [u8; 4]> {
        let names = NAMES.iter().find(|names| names[0] == key)?;
        names[self as usize].as_bytes().first_chunk()
    }

    /// The tags that this scheme has an id for, with multiple values of one id joined by
    /// semicolons.
    pub fn gather(self, tags: &[(String, String)]) -> Vec<(&'static [u8; 4], String)> {
        let mut gathered = Vec::<(_, String)>::new();
        for (id, value) in tags.iter().filter_map(|(key, value)| Some((self.id(key)?, value))) {
            match gathered.iter_mut().find(|(known, _)| *known == id) {
                Some((_, values)) => *values += &format!("; {value}"),
                None => gathered.push((id, value.clone())),
            }
        }
        gathered
    }
}

/// Maps the tag names that CAF and Matroska use to Vorbis comment names. Other names pass
/// unchanged.
pub fn usual(key: &str) -> &str {
    match key {
        "COMMENTS" => "COMMENT",
        "TRACK" | "TRACK NUMBER" | "PART_NUMBER" => "TRACKNUMBER",
        "YEAR" | "RECORDED DATE" | "DATE_RECORDED" => "DATE",
        "ALBUM_ARTIST" => "ALBUMARTIST",
        "ENCODING APPLICATION" | "SOFTWARE" => "ENCODER",
        "APPROXIMATE DURATION IN SECONDS" => "DURATION",
        key => key,
    }
}

/// Whether a tag describes how the input was encoded, and so does not apply to the output.
pub fn is_technical(key: &str) -> bool {
    const KEYS: [&str; 8] = [
        "ENCODER",
        "ITUNSMPB",
        "DURATION",
        "MAJOR_BRAND",
        "MINOR_VERSION",
        "COMPATIBLE_BRANDS",
        "HANDLER_NAME",
        "VENDOR_ID",
    ];
    KEYS.contains(&key) || key == crate::spec::MASK_COMMENT
}

/// Whether a tag gives the input's loudness, which would make a player set the output's level
/// wrongly.
pub fn is_level(key: &str) -> bool {
    ["REPLAYGAIN_", "R128_", "ITUNNORM"].iter().any(|start| key.to_uppercase().starts_with(start))
}
