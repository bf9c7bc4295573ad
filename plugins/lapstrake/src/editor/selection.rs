//! The nodes that the user has selected, and what the editor is soloing.

use lapstrake::settings::Settings;
use lapstrake::settings::params::Node;

use super::node;
use super::page::Page;
use crate::Solo;

/// The part of the sound that the editor's solo plays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SoloOf {
    /// The frequency band of the selected node whose values the controls show.
    Node,
    /// The sound that the open page's effect removes.
    Effect,
}

/// The selected nodes and the solo. All the selected nodes belong to one curve, which is either the
/// equaliser's curve or the curve of the open page's effect.
#[derive(Clone, PartialEq)]
pub struct Selection {
    page: Page,
    nodes: Vec<Node>,
    /// The node whose values the controls show, which is usually the node that was clicked last.
    /// There is a lead node even while no node is selected.
    lead: Node,
    solo: Option<SoloOf>,
}

impl Default for Selection {
    fn default() -> Self {
        Self::on(Page::default())
    }
}

impl Selection {
    fn on(page: Page) -> Self {
        let lead = *page.nodes().first().unwrap_or(&Page::EQ.nodes()[0]);
        Self { page, nodes: Vec::new(), lead, solo: None }
    }

    /// Clears the selection and ends any solo if another page has opened.
    pub fn update_page(&mut self, page: Page) {
        if page != self.page {
            *self = Self::on(page);
        }
    }

    /// Deselects the equaliser's nodes that are no longer placed. A selected node always has a
    /// handle and can be soloed, so a node that undo or a preset took away would otherwise linger.
    pub fn drop_removed_nodes(&mut self, settings: &Settings) {
        let exists = |node: &Node| node::page(node) != Page::EQ || node::is_placed(settings, node);
        self.set(self.nodes().into_iter().filter(exists));
    }

    pub fn nodes(&self) -> Vec<Node> {
        self.nodes.clone()
    }

    /// Returns the nodes that a control acts on: the selected nodes or, if none is selected, the
    /// lead node.
    pub fn targets(&self) -> Vec<Node> {
        if self.is_empty() { vec![self.lead] } else { self.nodes() }
    }

    pub fn contains(&self, node: &Node) -> bool {
        self.nodes.contains(node)
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn lead(&self) -> Node {
        self.lead
    }

    pub fn set(&mut self, nodes: impl IntoIterator<Item = Node>) {
        self.nodes = nodes.into_iter().collect();
        match self.nodes.last() {
            Some(_) if self.contains(&self.lead) => {}
            Some(&last) => self.lead = last,
            None => _ = self.solo.take_if(|solo| *solo == SoloOf::Node),
        }
    }

    /// Makes the controls show this node. If the node is already selected, the selection is kept.
    /// Otherwise the node replaces the selection.
    pub fn set_lead(&mut self, node: Node) {
        if !self.contains(&node) {
            self.set([node]);
        }
        self.lead = node;
    }

    /// Selects an unselected node, or deselects a selected node. Nodes of another curve are
    /// deselected.
    pub fn toggle(&mut self, node: Node) {
        let added = (!self.contains(&node)).then_some(node);
        let stays = |other: &Node| *other != node && node::page(other) == node::page(&node);
        self.set(self.nodes().into_iter().filter(stays).chain(added));
        self.lead = added.unwrap_or(self.lead);
    }

    pub fn is_soloing(&self, solo: SoloOf) -> bool {
        self.solo == Some(solo)
    }

    pub fn toggle_solo(&mut self, solo: SoloOf) {
        if solo == SoloOf::Node {
            self.set_lead(self.lead);
        }
        self.solo = (!self.is_soloing(solo)).then_some(solo);
    }

    pub fn end_solo(&mut self) {
        self.solo = None;
    }

    /// Returns the solo that the engine should play, if a solo is on.
    pub fn solo(&self, settings: &Settings) -> Option<Solo> {
        match self.solo? {
            SoloOf::Node => Some(node::band(settings, &self.lead)),
            SoloOf::Effect => self.page.switch().map(Solo::Removed),
        }
    }
}
