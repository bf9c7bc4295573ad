//! Measures the quality of a bank by running test signals through it.
//!
//! Only the settings of the bank itself are used. The effects and the mix are ignored, and the path
//! is always `bank`.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

use super::format::RATES;
use super::{CurveReport, latency, nodes_db, render};
use crate::settings::{Settings, params};

const RATE: f32 = 48_000.0;
/// The ratio in dB that is reported for a result with no error.
const PERFECT_DB: f64 = 200.0;

fn run(settings: &Settings, rate: f32, input: &[f32]) -> Vec<f32> {
    render(settings, rate, &[input.to_vec()], &[])
        .map(|mut output| output.remove(0))
        .unwrap_or_default()
}

fn supported(sample_rate: f32) -> f32 {
    if sample_rate.is_nan() { RATE } else { sample_rate.clamp(*RATES.start(), *RATES.end()) }
}

fn ratio_db(wanted: f64, unwanted: f64) -> f32 {
    (10.0 * (wanted / unwanted).log10()).min(PERFECT_DB) as f32
}

/// The result of [`reconstruction_db_at`] at a sample rate of 48 kHz.
pub fn reconstruction_db(settings: &Settings) -> f32 {
    reconstruction_db_at(settings, RATE)
}

/// The bank's reconstruction accuracy, as a signal-to-error ratio in dB.
///
/// It is measured with no effect on, using decaying bursts of 24-bit noise. The result is 200 if
/// there is no error at all. The sample rate is clamped to the engine's range.
pub fn reconstruction_db_at(settings: &Settings, sample_rate: f32) -> f32 {
    let mut rng = fastrand::Rng::with_seed(1);
    let burst = |n: usize| {
        ((rng.f32() - 0.5) * (-((n % 9000) as f32) / 2000.0).exp() * 8_388_608.0).round()
            / 8_388_608.0
    };
    let input: Vec<f32> = (0..36_000).map(burst).collect();
    let squares = |sum: [f64; 2], (&x, y): (&f32, f32)| {
        [sum[0] + f64::from(x).powi(2), sum[1] + f64::from(y - x).powi(2)]
    };
    let [signal, error] = input
        .iter()
        .zip(run(&settings.bank_alone(), supported(sample_rate), &input))
        .fold([0.0; 2], squares);
    ratio_db(signal, error)
}

/// The result of [`aliasing_db_at`] at a sample rate of 48 kHz.
pub fn aliasing_db(settings: &Settings) -> f32 {
    aliasing_db_at(settings, RATE)
}

/// The level of the bank's aliasing, in dB relative to a test tone.
///
/// The tone lies on the flank of a 12 dB bell with a Q of 2, centred a quarter octave above the
/// tone. Everything in the output except the tone counts as aliasing. The result is the mean over
/// 12 tones from 500 Hz to 12 kHz, or to a quarter of the sample rate if that is lower.
pub fn aliasing_db_at(settings: &Settings, sample_rate: f32) -> f32 {
    const TONES: i32 = 12;
    const MEASURED: usize = 8192;
    let (mut settings, node) = (settings.bank_alone(), params::curve_nodes()[0]);
    let rate = supported(sample_rate);
    let span = f64::from((rate / 4.0).min(12_000.0) / 500.0);
    let lead = 2 * latency(&settings, rate) + 2048;
    for (param, value) in [(params::CURVE_ENABLED, 1.0), (node.gain, 12.0), (node.q, 2.0)] {
        settings.set_nearest(param, value);
    }
    let spurious = (0..TONES).map(|tone| {
        // A whole number of cycles makes the sine and the cosine orthogonal over the measured
        // samples.
        let cycles = (500.0 * span.powf(f64::from(tone) / f64::from(TONES - 1)) * MEASURED as f64
            / f64::from(rate))
        .round();
        settings.set_nearest(node.freq, (cycles / MEASURED as f64 * 2f64.powf(0.25)) as f32 * rate);
        let cycle: Vec<_> =
            (0..MEASURED).map(|n| (TAU * cycles * n as f64 / MEASURED as f64).sin_cos()).collect();
        let input: Vec<f32> = cycle
            .iter()
            .cycle()
            .take(2 * lead + MEASURED)
            .map(|&(sin, _)| 0.1 * sin as f32)
            .collect();
        let (mut total, mut along) = (0.0, [0.0; 2]);
        for (&y, (sin, cos)) in
            run(&settings, rate, &input).iter().zip(cycle.iter().cycle()).skip(lead).take(MEASURED)
        {
            let y = f64::from(y);
            (total, along) = (total + y * y, [along[0] + y * sin, along[1] + y * cos]);
        }
        let tone = (along[0] * along[0] + along[1] * along[1]) * 2.0 / MEASURED as f64;
        (total - tone).max(0.0) / tone
    });
    -ratio_db(f64::from(TONES), spurious.sum())
}

/// The frequency response that a bank actually gives for the settings of `curve`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveResponse {
    /// The gain in dB at each [`CurveReport::frequency`].
    pub db: [f32; CurveReport::POINTS],
    /// The frequency, from 20 Hz up, at which the response differs most from the requested curve,
    /// and that difference in dB. It is `None` if the response stays within 3 dB. All cuts deeper
    /// than 24 dB count as equal.
    pub miss: Option<(f32, f32)>,
}

/// Measures the response of `curve` as `path=bank` would apply it.
///
/// The result is the mean response of the long blocks, without their aliasing. It differs from
/// [`nodes_db`] wherever the curve has finer detail than the bank's bands.
pub fn curve_response(settings: &Settings, sample_rate: f32) -> CurveResponse {
    let db = curve_response_db(settings, sample_rate);
    let miss = |(point, got): (usize, &f32)| {
        let hz = CurveReport::frequency(point);
        let asked = nodes_db(settings, params::curve_nodes(), hz);
        (hz, (got.max(-24.0) - asked.max(-24.0)).abs())
    };
    let misses = db.iter().enumerate().map(miss);
    let misses = misses.filter(|&(hz, db)| (20.0..sample_rate / 2.0).contains(&hz) && db > 3.0);
    CurveResponse { miss: misses.max_by(|a, b| a.1.total_cmp(&b.1)), db }
}

fn curve_response_db(settings: &Settings, sample_rate: f32) -> [f32; CurveReport::POINTS] {
    const IMPULSES: usize = 8;
    let (mut bank, rate) = (settings.bank_alone(), supported(sample_rate));
    // A node that acts on one channel is measured as if it acted on all channels.
    for node in params::curve_nodes() {
        let own = node.params().filter(|&param| Some(param) != node.channel);
        own.for_each(|param| bank.set_nearest(param, settings.get(param)));
    }
    bank.set_nearest(params::CURVE_ENABLED, 1.0);
    bank.set_nearest(params::SWITCHING, 0.0);
    let config = bank.bank_config_at(rate);
    let (hop, reach) = (config.bands(), config.window_span());
    // Each impulse has its own channel, and their positions are spread over one hop. They are
    // small, so that they stay below the safety limiter.
    let (height, offset) = (0.01, |index: usize| index * hop / IMPULSES);
    let impulse = |index: usize| {
        let mut samples = vec![0.0; 2 * reach + hop];
        samples[reach + offset(index)] = height;
        samples
    };
    let responses = render(&bank, rate, &(0..IMPULSES).map(impulse).collect::<Vec<_>>(), &[]);

    // The FFT's bins must be at most 2 Hz apart, to resolve the lowest points of the curve.
    let size = (2 * reach).max(rate as usize / 2).next_power_of_two();
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(size);
    let (mut mean, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    for (index, response) in responses.unwrap_or_default().iter().enumerate() {
        for (mean, sample) in mean.iter_mut().zip(&response[offset(index)..][..2 * reach]) {
            *mean += sample / (height * IMPULSES as f32);
        }
    }
    fft.process(&mut mean, &mut spectrum).expect("the planner made both buffers");
    std::array::from_fn(|point| {
        let position = (CurveReport::frequency(point) / rate).min(0.5) * size as f32;
        let below = (position as usize).min(size / 2 - 1);
        let [a, b] = [below, below + 1].map(|bin| spectrum[bin].norm());
        20.0 * (a + (position - below as f32) * (b - a)).max(1e-8).log10()
    })
}
