//! Computes gains for the partials that shift the spectral envelope independently of the pitch.

use super::partial::Partial;
use crate::effect::math::{db_to_gain, power_to_db};

/// A partial is left out of the envelope if it lies below a line that falls from another partial by
/// this many dB per hertz. This slope excludes the noise between a voice's harmonics, but keeps the
/// harmonics between its formants.
const MASKING_SLOPE: f32 = 0.1;
/// The deepest cut and the greatest boost of a partial, in dB.
const GAIN_RANGE: [f32; 2] = [-40.0, 30.0];

#[derive(Clone, Copy, Debug)]
struct Point {
    /// The frequency, in bins from 0 Hz.
    position: f32,
    db: f32,
}

#[derive(Debug, Default)]
pub(super) struct Envelope {
    points: Vec<Point>,
    /// [`MASKING_SLOPE`] in dB per bin.
    slope: f32,
}

impl Envelope {
    /// Sizes the envelope for a spectrum of `bins` bins, each `spacing` hertz wide.
    pub fn configure(&mut self, bins: usize, spacing: f32) {
        self.points.clear();
        self.points.reserve(bins / 2 + 1);
        self.slope = MASKING_SLOPE * spacing;
    }

    /// Sets each partial's gain so that the partial follows the envelope at `stretch` times its own
    /// frequency. The total power stays the same.
    pub fn write_gains(&mut self, stretch: f32, partials: &mut [Partial]) {
        self.trace(partials);
        let (mut own, mut wanted, mut before, mut after) = (0, 0, 0.0, 0.0);
        for partial in partials.iter_mut() {
            let db = self.at(partial.centroid * stretch, &mut wanted)
                - self.at(partial.centroid, &mut own);
            partial.gain = db_to_gain(db.clamp(GAIN_RANGE[0], GAIN_RANGE[1]));
            before += f64::from(partial.power);
            after += f64::from(partial.power) * f64::from(partial.gain * partial.gain);
        }
        let makeup = (before / after).sqrt() as f32;
        partials.iter_mut().for_each(|partial| partial.gain *= makeup);
    }

    fn trace(&mut self, partials: &[Partial]) {
        let slope = self.slope;
        let hides = |a: &Point, b: &Point| a.db - b.db > slope * (a.position - b.position).abs();
        self.points.clear();
        for partial in partials {
            let point = Point { position: partial.centroid, db: power_to_db(partial.power) };
            while self.points.pop_if(|last| hides(&point, last)).is_some() {}
            if !self.points.last().is_some_and(|last| hides(last, &point)) {
                self.points.push(point);
            }
        }
    }

    /// The envelope's level in dB at `position`, by linear interpolation. `next` is a cursor into
    /// the points that only moves up, so successive calls must have rising positions.
    fn at(&self, position: f32, next: &mut usize) -> f32 {
        *next += self.points[*next..].iter().take_while(|point| point.position <= position).count();
        let below = self.points[next.saturating_sub(1)];
        match self.points.get(*next).filter(|_| *next > 0) {
            Some(above) => {
                let way = (position - below.position) / (above.position - below.position);
                below.db + way * (above.db - below.db)
            }
            None => below.db,
        }
    }
}
