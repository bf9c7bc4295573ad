//! Tests the `codec` effect's bitrate, bandwidth, coding tools and packet loss.

use super::*;

#[test]
fn the_codec_meets_its_bitrate_and_improves_with_it() {
    /// The rate that is spent may differ by this share from the rate that is set.
    const MOST_MISS: f32 = 0.007;
    let drums = recording("loop_amen_full");
    let guitar = recording("guit_harmonics");
    let music: Vec<Vec<f32>> =
        (0..2).map(|c| sum(&drums[c % drums.len()], &guitar[c % guitar.len()])).collect();
    let mut furthest = 0.0f32;
    for bank in bank_ids() {
        let rates: &[f32] = if bank.ends_with("clt") || bank == "mdct" {
            &[8.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0, 96.0, 128.0, 192.0, 256.0]
        } else {
            &[8.0, 64.0, 256.0]
        };
        let mut ratios = Vec::new();
        for &rate in rates {
            let settings =
                settings(&format!("bank={bank} codec.enabled=true codec.bitrate={rate}"));
            let spent: Vec<f32> =
                reports(&settings, &music).iter().filter_map(|report| report.bitrate).collect();
            let miss = spent[spent.len() / 3..].iter().sum::<f32>()
                / (spent.len() - spent.len() / 3) as f32
                / rate
                - 1.0;
            assert!(miss.abs() <= MOST_MISS, "{bank} at {rate}: {:+.2}%", 100.0 * miss);
            furthest = furthest.max(miss.abs());
            ratios.push(snr(&music[0], &engine::render(&settings, RATE, &music, &[]).unwrap()[0]));
        }
        println!("codec in {bank}: {ratios:.1?} dB");
        assert!(ratios.is_sorted_by(|a, b| a + 0.3 < *b), "{bank}");
        if bank == "mdct" {
            let doublings = [0, 2, 4, 6, 8, 10].map(|index| ratios[index]);
            assert_at_least("SNR in mdct, dB", &doublings, &[5.6, 6.8, 9.6, 14.3, 23.25, 39.55]);
        }
    }
    println!("furthest from the bitrate: {:.2}%", 100.0 * furthest);
}

#[test]
fn the_codec_s_tools_do_what_they_say() {
    let input = noise(1, 0.1, SECOND);
    for bank in ["mdct", "mclt", "qmf"] {
        let coded = |words: &str| {
            render(
                &format!("bank={bank} codec.enabled=true codec.auto_bandwidth=false {words}"),
                &input,
            )
        };
        let highs =
            |samples: &[f32]| level_db(middle(&high_pass(&high_pass(samples, 12_000.0), 12_000.0)));
        assert!(
            highs(&coded("codec.bitrate=128 codec.bandwidth=4000")) < highs(&input) - 60.0,
            "{bank}"
        );
        assert!(highs(&coded("codec.bitrate=12")) < highs(&input) - 6.0, "{bank}");
        assert_near(
            highs(&coded("codec.bitrate=12 codec.noise_fill=100")),
            highs(&input),
            1.5,
            bank,
        );
        let replicated = coded("codec.bitrate=32 codec.replication=true codec.crossover=4000");
        assert_near(highs(&replicated), highs(&input), 1.5, bank);
        assert!(highs(&difference(&replicated, &input)) > highs(&input), "{bank} coded the highs");
    }
    let accuracy = |mid_side: bool| {
        let settings = settings(&format!(
            "codec.enabled=true codec.auto_bandwidth=false codec.bitrate=64 codec.mid_side={mid_side}"
        ));
        snr(
            &input,
            &engine::render(&settings, RATE, &[input.clone(), input.clone()], &[]).unwrap()[1],
        )
    };
    assert!(accuracy(true) > accuracy(false) + 4.0);
}

#[test]
fn packet_loss_is_seeded_and_concealed() {
    let input = noise(1, 0.1, 10 * SECOND);
    let lossy = |words: &str| {
        render(
            &format!(
                "bank=mdct size=128 codec.enabled=true codec.bitrate=256 codec.loss=30 {words}"
            ),
            &input,
        )
    };
    let holes = |output: &[f32]| {
        output.chunks(960).filter(|packet| level_db(&packet[300..660]) < -40.0).count() as f64
            / 500.0
    };
    let muted = lossy("codec.concealment=mute");
    assert_near(holes(&muted), 0.3, 0.06, "the share lost");
    assert!(
        muted == lossy("codec.concealment=mute") && muted != lossy("codec.concealment=mute seed=1")
    );
    assert!(holes(&lossy("codec.concealment=repeat")) < 0.01);
}

#[test]
fn lost_packets_leave_each_sound_in_its_place() {
    let input = bursts(1, 9000, 2 * SECOND);
    for words in ["", "bank=mdct", "bank=qmf", "bank=mp3", "quality=high switching=split"] {
        let lossy =
            settings(&format!("{words} codec.enabled=true codec.bitrate=256 codec.loss=20"));
        for (pan, most) in [(1.0, -120.0), (-0.5, -20.0)] {
            let panned = |samples: &[f32]| samples.iter().map(|x| pan * x).collect::<Vec<_>>();
            let output =
                engine::render(&lossy, RATE, &[input.clone(), panned(&input)], &[]).unwrap();
            assert!(snr(&input, &output[0]) < 12.0, "{words}: nothing was lost");
            let astray = -snr(&panned(&output[0]), &output[1]);
            assert!(astray < most, "{words}, panned by {pan}: {astray:.0} dB");
        }
    }
}

#[test]
fn ac3_halves_its_blocks_for_hits_and_not_for_notes() {
    let coded = |words: &str, input: &[f32]| {
        render(&format!("codec.enabled=true codec.bitrate=96 codec.bandwidth=20000 {words}"), input)
    };
    for bank in ["ac3", "eac3"] {
        let both = |input: &[f32]| {
            ["on", "off"].map(|on| coded(&format!("bank={bank} switching={on}"), input))
        };
        // Each hit lands in the second half of a window, so halving the block keeps the first half
        // free of pre-echo.
        let hits = bursts(1, 24 * 256, SECOND);
        let hits = [&[0.0; 160], &hits[..]].concat();
        let [on, off] = both(&hits).map(|output| {
            let error = difference(&output, &hits);
            db((1..7).map(|hit| energy(&error[hit * 24 * 256 - 200..][..200])).sum())
        });
        assert!(on < off - 15.0, "{bank}: pre-echo of {on:.0} dB against {off:.0}");

        for name in ["guit_harmonics", "guit_em9", "guit_e_fifths", "loop_tabla"] {
            let mut music = mono(name);
            music.truncate(3 * SECOND);
            let [on, off] = both(&music).map(|output| {
                [snr(&music, &output), 2.0 * db(peak(&difference(&music, &output)).into())]
            });
            println!("{name} in {bank}: SNR and peak error {on:.1?}, unswitched {off:.1?}");
            assert!(on[0] > off[0] - 1.0 && on[1] < off[1] + 3.0, "{name} in {bank}");
        }
    }
}

#[test]
fn the_bandwidth_follows_the_bitrate() {
    for rate in [44_100.0, 96_000.0] {
        for (words, edge) in [
            ("codec.bitrate=16", 5500.0),
            ("codec.bitrate=32", 11_000.0),
            ("codec.bitrate=64", 17_000.0),
            ("codec.bitrate=64 codec.bandwidth=9000", 9000.0),
            ("codec.bitrate=16 codec.auto_bandwidth=false codec.bandwidth=18000", 18_000.0),
        ] {
            let settings = settings(&format!("codec.enabled=true {words}"));
            let [below, above] = [0.97, 1.03].map(|share| {
                let input = tone(share * edge * f64::from(RATE / rate), -12.0, SECOND / 2);
                level_db(middle(&render_with(rate, &settings, &input))) + 12.0
            });
            assert!(below.abs() < 1.0 && above < -40.0, "{words} at {rate}: {below}, {above}");
        }
    }
}

#[test]
fn side_information_takes_its_share_of_the_bits() {
    let input = noise(1, 0.1, 2 * SECOND);
    let accuracy = |bitrate: f32, counted: bool| {
        let words = format!(
            "bank=mdct codec.enabled=true codec.bitrate={bitrate} codec.side_info={counted}"
        );
        let settings =
            settings(&format!("{words} codec.bandwidth=11000 codec.auto_bandwidth=false"));
        let output = render_with(RATE, &settings, &input);
        snr(&render(&format!("{words} codec.bitrate=256 codec.bandwidth=11000"), &input), &output)
    };
    // Side information costs 7.7 kbit/s: 5 bits for each of 28 bands and a header of 24 bits, in
    // each of 47 frames a second.
    assert_near(accuracy(64.0, true), accuracy(64.0 - 7.7, false), 0.2, "7.7 kbit/s");
    assert!(accuracy(64.0, true) < accuracy(64.0, false) - 1.5);
}
