//! Supplies an engine with its next pipeline, and disposes of the old pipeline.

use super::pipeline::Pipeline;
use super::structure::Structure;
use super::worker::WorkerClient;

pub(super) enum Supply {
    /// Pipelines are allocated and freed on the caller's thread.
    Allocate,
    /// Two pipelines that fit every structure are used in turn. This variant holds the pipeline
    /// that is not in use.
    Reserved(Option<Box<Pipeline>>),
    Worker(WorkerClient),
}

impl Supply {
    /// A pipeline to configure for `structure`, or `None` if the worker has not built it yet.
    pub fn take(&mut self, structure: &Structure) -> Option<Box<Pipeline>> {
        match self {
            Self::Allocate => Some(Box::default()),
            Self::Reserved(spare) => spare.take(),
            Self::Worker(client) => client.take(structure),
        }
    }

    pub fn retire(&mut self, pipeline: Box<Pipeline>) {
        match self {
            Self::Allocate => drop(pipeline),
            Self::Reserved(spare) => *spare = Some(pipeline),
            Self::Worker(client) => client.retire(pipeline),
        }
    }

    pub fn worker(&mut self) -> Option<&mut WorkerClient> {
        if let Self::Worker(client) = self { Some(client) } else { None }
    }

    /// Whether [`Supply::take`] can return `None` because the worker is not ready.
    pub fn may_be_late(&self) -> bool {
        matches!(self, Self::Worker(client) if !client.waits)
    }

    /// Whether a pipeline that is not ready yet will still arrive from the worker.
    pub fn is_coming(&self) -> bool {
        matches!(self, Self::Worker(client) if !client.waits && !client.worker.is_gone())
    }
}
