//! Numbers the nodes of a tree, so that a change can name its place in any copy.
//!
//! Outer nodes come before inner ones, and later statements before earlier ones. So a pass meets
//! the uses of a name before its declaration, and a change never renumbers the sites before it.

use crate::syntax::visit::{Visitor, walk_expr, walk_stat};
use crate::syntax::{Block, Expr, Stat};

/// The number of a node among those of its kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Site(pub(super) usize);

impl Site {
    /// Returns this site and moves on to the next.
    pub(super) fn advance(&mut self) -> Self {
        self.0 += 1;
        Self(self.0 - 1)
    }
}

/// A node, as met by [`each_node`].
pub(super) enum Node<'a> {
    Block(&'a mut Block),
    /// A statement, as a position in its block.
    Stat(&'a mut Block, usize),
    Expr(&'a mut Expr),
}

/// Calls `action` for every node in order, before going into what it leaves there.
pub(super) fn each_node(script: &mut Block, action: impl FnMut(Node)) {
    struct Walker<F>(F);

    impl<F: FnMut(Node)> Visitor for Walker<F> {
        fn block(&mut self, block: &mut Block) {
            (self.0)(Node::Block(block));
            for position in (0..block.len()).rev() {
                (self.0)(Node::Stat(block, position));
                if let Some(stat) = block.get_mut(position) {
                    walk_stat(self, stat);
                }
            }
        }

        fn expr(&mut self, expr: &mut Expr) {
            (self.0)(Node::Expr(expr));
            walk_expr(self, expr);
        }
    }

    Walker(action).block(script);
}

pub(super) fn each_block(script: &mut Block, mut action: impl FnMut(Site, &mut Block)) {
    let mut next = Site::default();
    each_node(script, |node| {
        if let Node::Block(block) = node {
            action(next.advance(), block);
        }
    });
}

pub(super) fn each_stat(script: &mut Block, mut action: impl FnMut(Site, &mut Block, usize)) {
    let mut next = Site::default();
    each_node(script, |node| {
        if let Node::Stat(block, position) = node {
            action(next.advance(), block, position);
        }
    });
}

pub(super) fn each_expr(script: &mut Block, mut action: impl FnMut(Site, &mut Expr)) {
    let mut next = Site::default();
    each_node(script, |node| {
        if let Node::Expr(expr) = node {
            action(next.advance(), expr);
        }
    });
}

pub(super) fn with_block(script: &mut Block, site: Site, action: impl FnOnce(&mut Block)) {
    let mut action = Some(action);
    each_block(script, |here, block| {
        if let Some(action) = action.take_if(|_| here == site) {
            action(block);
        }
    });
}

pub(super) fn with_stat(script: &mut Block, site: Site, action: impl FnOnce(&mut Block, usize)) {
    let mut action = Some(action);
    each_stat(script, |here, block, position| {
        if let Some(action) = action.take_if(|_| here == site) {
            action(block, position);
        }
    });
}

pub(super) fn with_expr(script: &mut Block, site: Site, action: impl FnOnce(&mut Expr)) {
    let mut action = Some(action);
    each_expr(script, |here, expr| {
        if let Some(action) = action.take_if(|_| here == site) {
            action(expr);
        }
    });
}

/// Deletes every statement that is not to be kept.
pub(super) fn retain_stats(script: &mut Block, keep: impl Fn(Site, &Stat) -> bool) {
    struct Filter<F>(F, Site);

    impl<F: Fn(Site, &Stat) -> bool> Visitor for Filter<F> {
        fn block(&mut self, block: &mut Block) {
            block.reverse();
            block.retain_mut(|stat| {
                let site = self.1.advance();
                walk_stat(self, stat);
                (self.0)(site, stat)
            });
            block.reverse();
        }
    }

    Filter(keep, Site::default()).block(script);
}

/// The expressions and blocks directly inside a node.
#[derive(Default)]
pub(super) struct Children {
    pub(super) exprs: Vec<Expr>,
    pub(super) blocks: Vec<Block>,
}

impl Children {
    pub(super) fn of_stat(stat: &mut Stat) -> Self {
        let mut children = Self::default();
        walk_stat(&mut children, stat);
        children
    }

    pub(super) fn of_expr(expr: &mut Expr) -> Self {
        let mut children = Self::default();
        walk_expr(&mut children, expr);
        children
    }
}

impl Visitor for Children {
    fn block(&mut self, block: &mut Block) {
        self.blocks.push(block.clone());
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.exprs.push(expr.clone());
    }
}
