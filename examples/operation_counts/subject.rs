//! One interface to the block transforms and the streaming filter banks, so that the same code can
//! measure both. `tests/algorithms` includes this file too.

use lapstrake::algorithms::{Algorithm, Counted, Elt, LowDelayMdct, Plan, Scalar, count};
use lapstrake::{Error, window};

/// An algorithm to be measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Block(Algorithm),
    Elt,
    LowDelay,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

pub const DIRECTIONS: [Direction; 2] = [Direction::Forward, Direction::Backward];

impl Subject {
    pub fn all() -> impl Iterator<Item = Self> {
        Algorithm::all().iter().copied().map(Self::Block).chain([Self::Elt, Self::LowDelay])
    }

    /// Returns the window of a streaming filter bank. A block transform has none, and gets an empty
    /// one.
    pub fn window(self, size: usize) -> Result<Vec<f64>, Error> {
        match self {
            Self::Block(_) => Ok(Vec::new()),
            Self::Elt => window::elt(size, 2),
            Self::LowDelay => window::low_delay(size),
        }
    }

    /// Runs one block, and returns its numbers of multiplications, additions and shifts, in that
    /// order.
    pub fn measure(self, size: usize, direction: Direction) -> Result<[u64; 3], Error> {
        let mut runner = Runner::<Counted>::new(self, size)?;
        let Lengths { inputs, outputs } = runner.lengths(direction);
        let (input, mut output) = (vec![1.0.into(); inputs], vec![0.0.into(); outputs]);
        let (result, counts) = count(|| runner.run(direction, &input, &mut output));
        result.map(|()| [counts.multiplications, counts.additions, counts.shifts])
    }
}

/// The numbers of values that one call of [`Runner::run`] takes and gives.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub inputs: usize,
    pub outputs: usize,
}

/// An algorithm that is planned for one size. The streaming variants also hold their number of
/// bands.
pub enum Runner<T: Scalar> {
    Block(Plan<T>),
    Elt(Elt<T>, usize),
    LowDelay(LowDelayMdct<T>, usize),
}

impl<T: Scalar> Runner<T> {
    pub fn new(subject: Subject, size: usize) -> Result<Self, Error> {
        let window = subject.window(size)?;
        Ok(match subject {
            Subject::Block(algorithm) => Self::Block(Plan::new(algorithm, size)?),
            Subject::Elt => Self::Elt(Elt::new(size, &window)?, size),
            Subject::LowDelay => Self::LowDelay(LowDelayMdct::new(size, &window)?, size),
        })
    }

    pub fn lengths(&self, direction: Direction) -> Lengths {
        let (inputs, outputs) = match (self, direction) {
            (Self::Block(plan), Direction::Forward) => (plan.samples(), plan.coefficients()),
            (Self::Block(plan), Direction::Backward) => (plan.coefficients(), plan.samples()),
            (&Self::Elt(_, size) | &Self::LowDelay(_, size), _) => (size, size),
        };
        Lengths { inputs, outputs }
    }

    /// Transforms one block, or one hop of a streaming filter bank.
    pub fn run(&mut self, direction: Direction, from: &[T], to: &mut [T]) -> Result<(), Error> {
        match (self, direction) {
            (Self::Block(plan), Direction::Forward) => plan.forward(from, to),
            (Self::Block(plan), Direction::Backward) => plan.backward(from, to),
            (Self::Elt(elt, _), Direction::Forward) => elt.analyse(from, to),
            (Self::Elt(elt, _), Direction::Backward) => elt.synthesise(from, to),
            (Self::LowDelay(bank, _), Direction::Forward) => bank.analyse(from, to),
            (Self::LowDelay(bank, _), Direction::Backward) => bank.synthesise(from, to),
        }
    }
}
