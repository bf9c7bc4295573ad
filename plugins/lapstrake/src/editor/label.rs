//! The label on a parameter's control.

use lapstrake::settings::Param;

use super::page::Page;

/// The name of the parameter's lane in the host, in sentence case. The name of the effect and the
/// number of the node are left out, because the page shows them already.
pub fn of(param: Param) -> String {
    let effect = Page::of(param).map_or("", Page::name);
    let words = param.name().trim_start_matches(effect).split_whitespace();
    let words = words.skip_while(|word| word.parse::<u8>().is_ok()).enumerate();
    let cased = words.map(|(index, word)| match word {
        _ if word == word.to_uppercase() => word.to_owned(),
        _ if index == 0 => word[..1].to_owned() + &word[1..].to_lowercase(),
        _ => word.to_lowercase(),
    });
    cased.collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use lapstrake::settings::params::*;

    use super::*;

    #[test]
    fn a_label_is_the_end_of_the_hosts_name() {
        let params = [DEESS_LOW_FREQ, KBD_ALPHA, CODEC_MID_SIDE, curve_nodes()[11].q, OUTPUT_GAIN];
        assert_eq!(params.map(of), ["Low frequency", "KBD alpha", "Mid/side", "Q", "Output gain"]);
    }
}
