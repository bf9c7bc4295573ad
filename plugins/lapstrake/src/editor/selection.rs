//! The nodes that the user has chosen on the open page.

use lapstrake::settings::Settings;

use super::node;
use super::page::Page;
use crate::Solo;

#[derive(Default)]
pub struct Selection {
    page: Page,
    nodes: Vec<usize>,
    /// The node that the controls show: the last one chosen.
    lead: usize,
    is_solo: bool,
}

impl Selection {
    /// Forgets everything if another page has opened.
    pub fn follow(&mut self, page: Page) {
        if page != self.page {
            *self = Self { page, ..Self::default() };
        }
    }

    pub fn nodes(&self) -> Vec<usize> {
        self.nodes.clone()
    }

    pub fn contains(&self, node: usize) -> bool {
        self.nodes.contains(&node)
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn lead(&self) -> usize {
        self.lead
    }

    pub fn set(&mut self, nodes: impl IntoIterator<Item = usize>) {
        self.nodes = nodes.into_iter().collect();
        match self.nodes.last() {
            Some(_) if self.contains(self.lead) => {}
            Some(&last) => self.lead = last,
            None => self.is_solo = false,
        }
    }

    /// Has the controls show a node. A group that it belongs to stays chosen.
    pub fn take_hold(&mut self, node: usize) {
        if !self.contains(node) {
            self.set([node]);
        }
        self.lead = node;
    }

    pub fn toggle(&mut self, node: usize) {
        let added = (!self.contains(node)).then_some(node);
        self.set(self.nodes().into_iter().filter(|&other| other != node).chain(added));
        self.lead = added.unwrap_or(self.lead);
    }

    pub fn is_solo(&self) -> bool {
        self.is_solo
    }

    pub fn set_solo(&mut self, on: bool) {
        if on {
            self.take_hold(self.lead);
        }
        self.is_solo = on;
    }

    /// The band that is to be heard alone.
    pub fn solo(&self, settings: &Settings) -> Option<Solo> {
        self.is_solo.then(|| node::band(settings, &self.page.nodes()[self.lead]))
    }
}
