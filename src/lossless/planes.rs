//! The order in which the bit planes of the MDCT lines are coded. The encoder and the decoder run
//! this same scan.
//!
//! Each pass codes one more bit plane of the bands that are due, across the whole signal, so that a
//! cut leaves every moment equally accurate. Until a band has its first 1 bit and becomes
//! significant, it costs only one decision per plane.
//!
//! In the lossy core, a band that is two planes louder stops one plane higher. That acts as a
//! quantiser whose noise power follows the square root of each band's power, and so is masked by
//! the band. The later passes code the residual from the highest plane down, which lowers the error
//! fastest.

use std::ops::Range;

use super::coder::{Stop, YesProbability};
use super::header::Header;
use super::model::{AdaptiveProbability, History, Model};

/// A yes-or-no decision that the scan needs about the stream.
#[derive(Clone, Debug)]
pub(super) enum Question {
    CoreContinues,
    /// Whether any of these lines has a 1 in the plane.
    AnyBit {
        channel: usize,
        lines: Range<usize>,
        plane: u8,
    },
    Negative {
        channel: usize,
        line: usize,
    },
}

/// The source of the scan's decisions. The encoder computes each answer and writes it, and the
/// decoder reads it.
pub(super) trait Answers {
    fn answer(&mut self, question: Question, probability: YesProbability) -> Result<bool, Stop>;

    #[inline]
    fn answer_adaptively(
        &mut self,
        question: Question,
        context: &mut AdaptiveProbability,
    ) -> Result<bool, Stop> {
        self.answer(question, context.probability()).inspect(|&yes| context.update(yes))
    }
}

/// The coding state of one band in one block.
#[derive(Clone, Copy, Debug)]
struct Band {
    /// The number of bit planes that are still to be coded.
    unknown: u8,
    /// The bit length of the band's largest line, or 0 until the band is significant.
    top: u8,
}

/// The part of the stream that a pass belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    Core,
    Residual,
}

impl Band {
    /// The number of the pass in which the band's next plane is due. Pass numbers count down.
    fn pass(self, layer: Layer) -> i16 {
        let (unknown, top) = (i16::from(self.unknown), i16::from(self.top));
        if layer == Layer::Core && top > 0 { 2 * unknown - top } else { unknown }
    }
}

pub(super) struct Scan {
    header: Header,
    edges: Vec<usize>,
    /// The state of each channel's bands, stored band by band with all blocks of a band together.
    bands: Vec<Vec<Band>>,
    model: Model,
    /// Each channel's lines as decoded so far. Each is set near the middle of the range that its
    /// known bits leave open.
    pub known: Vec<Vec<i64>>,
}

impl Scan {
    /// Prepares a scan, or returns `None` if there is not enough memory.
    pub fn new(header: Header) -> Option<Self> {
        let (size, lines) = (header.mapping.bands(), header.mapping.lines(header.info.samples)?);
        let next = |&edge: &usize| (edge < size).then(|| size.min(edge + (edge / 4).max(32)));
        let edges: Vec<_> = std::iter::successors(Some(0), next).collect();
        let insignificant = Band { unknown: header.planes, top: 0 };
        Some(Self {
            known: rows(header.info.channels, lines, 0)?,
            bands: rows(header.info.channels, lines / size * (edges.len() - 1), insignificant)?,
            header,
            edges,
            model: Model::NEW,
        })
    }

    pub fn run(&mut self, answers: &mut impl Answers) -> Result<(), Stop> {
        let (highest, bands) = (i16::from(self.header.planes) + 1, self.edges.len() - 1);
        let rows = |lowest: i16| {
            (lowest..=highest).rev().flat_map(move |pass| (0..bands).map(move |band| (pass, band)))
        };
        for (pass, band) in rows(-highest) {
            if !answers
                .answer_adaptively(Question::CoreContinues, &mut self.model.core_continues)?
            {
                break;
            }
            self.code_band(answers, pass, Layer::Core, band)?;
        }
        rows(1).try_for_each(|(pass, band)| self.code_band(answers, pass, Layer::Residual, band))
    }

    /// Codes the next plane of one band, in every channel and block where it is due in this pass.
    fn code_band(
        &mut self,
        answers: &mut impl Answers,
        pass: i16,
        layer: Layer,
        band: usize,
    ) -> Result<(), Stop> {
        let size = self.header.mapping.bands();
        let blocks = self.known[0].len() / size;
        for channel in 0..self.known.len() {
            // The mid channel leads by one pass, because its errors reach the samples twice as
            // large as the side channel's.
            let lead = i16::from(self.header.mapping.mid_side && channel == 0);
            for block in 0..blocks {
                let (states, at) = (&mut self.bands[channel], band * blocks + block);
                let Band { unknown, top } = states[at];
                if unknown == 0 || states[at].pass(layer) + lead != pass {
                    continue;
                }
                let lines = block * size + self.edges[band]..block * size + self.edges[band + 1];
                let plane = unknown - 1;
                states[at].unknown = plane;
                if top == 0 {
                    let around = [at.wrapping_sub(1), at + 1, at.wrapping_sub(blocks)]
                        .map(|at| usize::from(states.get(at).is_some_and(|band| band.top > 0)));
                    let context =
                        &mut self.model.significance[around[0] + 2 * around[1] + 4 * around[2]];
                    let question = Question::AnyBit { channel, lines: lines.clone(), plane };
                    if !answers.answer_adaptively(question, context)? {
                        continue;
                    }
                    states[at].top = unknown;
                }
                let zero_history = if top == 0 { History::NewlySignificant } else { History::Zero };
                self.plane(answers, channel, lines, plane, zero_history)?;
            }
        }
        Ok(())
    }

    /// Codes one bit plane of some lines. `zero_history` is the context for those that are still
    /// zero.
    fn plane(
        &mut self,
        answers: &mut impl Answers,
        channel: usize,
        lines: Range<usize>,
        plane: u8,
        zero_history: History,
    ) -> Result<(), Stop> {
        let (known, size) = (&mut self.known[channel], self.header.mapping.bands());
        for line in lines {
            let above = known[line].abs() >> (plane + 1);
            let question = Question::AnyBit { channel, lines: line..line + 1, plane };
            let history = match above {
                0 => Some(zero_history),
                1 => Some(History::OneBit),
                2 | 3 => Some(History::TwoBits),
                _ => None,
            };
            let bit = match history {
                Some(history) => answers.answer_adaptively(
                    question,
                    self.model.bit(history, known, size, line, plane),
                )?,
                None => answers.answer(question, YesProbability::EVEN)?,
            };
            if above > 0 {
                let middle = ((4 * above + 2 * i64::from(bit) + 1) << plane) / 2;
                known[line] = known[line].signum() * middle;
            } else if bit {
                // Small magnitudes are more common, so a newly significant line is placed below the
                // middle of its range.
                let guess = (11 << plane) / 8;
                let negative =
                    answers.answer(Question::Negative { channel, line }, YesProbability::EVEN)?;
                known[line] = if negative { -guess } else { guess };
            }
        }
        Ok(())
    }
}

fn rows<T: Clone>(count: usize, len: usize, value: T) -> Option<Vec<Vec<T>>> {
    let code_band = |_| {
        let mut code_band = Vec::new();
        code_band.try_reserve_exact(len).ok()?;
        code_band.resize(len, value.clone());
        Some(code_band)
    };
    (0..count).map(code_band).collect()
}
