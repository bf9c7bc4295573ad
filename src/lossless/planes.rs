//! The order in which the lines' bits are sent. The encoder and the decoder run this one scan.
//!
//! Each pass takes one more bit plane of the bands that are due, through the whole signal, so that a
//! cut leaves every moment equally accurate. A band sleeps, at one decision a plane, until its first 1.
//!
//! In the core, a band that is two planes louder stops one plane higher. That is a quantiser whose
//! noise follows the root of each band's power, and so hides under it. The passes after it send the
//! residual from the highest plane down, which lowers the error fastest.

use std::ops::Range;

use super::coder::{Chance, Stop};
use super::header::Header;
use super::model::{History, Learner, Model};

/// What the scan asks.
#[derive(Clone, Debug)]
pub(super) enum Question {
    CoreGoesOn,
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

/// The encoder looks each answer up and writes it. The decoder reads it.
pub(super) trait Answers {
    fn answer(&mut self, question: Question, chance: Chance) -> Result<bool, Stop>;

    #[inline]
    fn teach(&mut self, question: Question, learner: &mut Learner) -> Result<bool, Stop> {
        self.answer(question, learner.chance()).inspect(|&yes| learner.learn(yes))
    }
}

/// One band of one block.
#[derive(Clone, Copy, Debug)]
struct Band {
    /// The planes that are still to come.
    unknown: u8,
    /// The bits of its largest line; 0 while it sleeps.
    top: u8,
}

impl Band {
    /// The pass in which its next plane is due. Passes count down.
    fn pass(self, in_core: bool) -> i16 {
        let (unknown, top) = (i16::from(self.unknown), i16::from(self.top));
        if in_core && top > 0 { 2 * unknown - top } else { unknown }
    }
}

pub(super) struct Scan {
    header: Header,
    edges: Vec<usize>,
    /// For each channel, each band through all blocks.
    bands: Vec<Vec<Band>>,
    model: Model,
    /// For each channel, the lines as far as they are known, each near the middle of what it may be.
    pub known: Vec<Vec<i64>>,
}

impl Scan {
    /// `None` if there is not the memory.
    pub fn new(header: Header) -> Option<Self> {
        let (size, lines) = (header.mapping.bands(), header.mapping.lines(header.info.samples)?);
        let next = |&edge: &usize| (edge < size).then(|| size.min(edge + (edge / 4).max(32)));
        let edges: Vec<_> = std::iter::successors(Some(0), next).collect();
        let asleep = Band { unknown: header.planes, top: 0 };
        Some(Self {
            known: rows(header.info.channels, lines, 0)?,
            bands: rows(header.info.channels, lines / size * (edges.len() - 1), asleep)?,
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
            if !answers.teach(Question::CoreGoesOn, &mut self.model.core_goes_on)? {
                break;
            }
            self.row(answers, (pass, true), band)?;
        }
        rows(1).try_for_each(|(pass, band)| self.row(answers, (pass, false), band))
    }

    /// One band in every channel and block.
    fn row(
        &mut self,
        answers: &mut impl Answers,
        (pass, in_core): (i16, bool),
        band: usize,
    ) -> Result<(), Stop> {
        let size = self.header.mapping.bands();
        let blocks = self.known[0].len() / size;
        for channel in 0..self.known.len() {
            // An error in the mid reaches the samples twice as large as one in the side.
            let lead = i16::from(self.header.mapping.mid_side && channel == 0);
            for block in 0..blocks {
                let (states, at) = (&mut self.bands[channel], band * blocks + block);
                let Band { unknown, top } = states[at];
                if unknown == 0 || states[at].pass(in_core) + lead != pass {
                    continue;
                }
                let lines = block * size + self.edges[band]..block * size + self.edges[band + 1];
                let plane = unknown - 1;
                states[at].unknown = plane;
                if top == 0 {
                    let around = [at.wrapping_sub(1), at + 1, at.wrapping_sub(blocks)]
                        .map(|at| usize::from(states.get(at).is_some_and(|band| band.top > 0)));
                    let learner = &mut self.model.wakes[around[0] + 2 * around[1] + 4 * around[2]];
                    let question = Question::AnyBit { channel, lines: lines.clone(), plane };
                    if !answers.teach(question, learner)? {
                        continue;
                    }
                    states[at].top = unknown;
                }
                self.plane(answers, (channel, lines), plane, top == 0)?;
            }
        }
        Ok(())
    }

    fn plane(
        &mut self,
        answers: &mut impl Answers,
        (channel, lines): (usize, Range<usize>),
        plane: u8,
        woken: bool,
    ) -> Result<(), Stop> {
        let (known, size) = (&mut self.known[channel], self.header.mapping.bands());
        for line in lines {
            let above = known[line].abs() >> (plane + 1);
            let question = Question::AnyBit { channel, lines: line..line + 1, plane };
            let history = match above {
                0 if woken => Some(History::Woken),
                0 => Some(History::Zero),
                1 => Some(History::OneBit),
                2 | 3 => Some(History::TwoBits),
                _ => None,
            };
            let bit = match history {
                Some(history) => {
                    answers.teach(question, self.model.bit(history, (known, size), line, plane))?
                }
                None => answers.answer(question, Chance::EVEN)?,
            };
            if above > 0 {
                let middle = ((4 * above + 2 * i64::from(bit) + 1) << plane) / 2;
                known[line] = known[line].signum() * middle;
            } else if bit {
                // Small lines are the more common, so a new one is put below the middle.
                let guess = (11 << plane) / 8;
                let negative =
                    answers.answer(Question::Negative { channel, line }, Chance::EVEN)?;
                known[line] = if negative { -guess } else { guess };
            }
        }
        Ok(())
    }
}

fn rows<T: Clone>(count: usize, len: usize, value: T) -> Option<Vec<Vec<T>>> {
    let row = |_| {
        let mut row = Vec::new();
        row.try_reserve_exact(len).ok()?;
        row.resize(len, value.clone());
        Some(row)
    };
    (0..count).map(row).collect()
}
