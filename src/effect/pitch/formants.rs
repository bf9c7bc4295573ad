//! Gains for the partials that move the spectral envelope apart from the pitch.

use super::partial::Partial;
use crate::effect::math::{db_to_gain, power_to_db};

/// A partial is on the envelope unless another hides it under a slope of this many dB per hertz.
/// That leaves out the noise between a voice's harmonics, and keeps the harmonics between formants.
const MASKING_SLOPE: f32 = 0.1;
/// The deepest cut and the greatest lift of a partial, in dB.
const GAIN_RANGE: [f32; 2] = [-40.0, 30.0];

#[derive(Clone, Copy, Debug)]
struct Point {
    /// In bins from 0 Hz.
    position: f32,
    db: f32,
}

#[derive(Debug, Default)]
pub(super) struct Envelope {
    points: Vec<Point>,
    /// In dB per bin.
    slope: f32,
}

impl Envelope {
    /// `spacing` is the width of a bin, in hertz.
    pub fn configure(&mut self, bins: usize, spacing: f32) {
        self.points.clear();
        self.points.reserve(bins / 2 + 1);
        self.slope = MASKING_SLOPE * spacing;
    }

    /// Gives each partial the level that the envelope has at `stretch` times its frequency. The sum of
    /// their powers stays the same.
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

    /// The level on the line between two points. `next` is the first point that may lie above
    /// `position`, and is moved on to the first that does.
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
