//! Finds a better order for passes than the declared one, with the same results.
//!
//! Two passes stay in order if they use one resource and either writes it, or if either is kept.
//! The new order is built from the end of the frame, because then a pass that joins a rendering
//! scope can pull the pass before it close, ahead of whatever makes its other inputs. Of the passes
//! that could come before those placed so far, the best is the one that
//!
//! 1. shares a scope with the pass after it,
//! 2. adds least to the memory that is live,
//! 3. is not needed by the pass after it, so that the GPU has work while a barrier waits,
//! 4. was declared last.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use ahash::AHashMap;

use super::contents::PlannedUse;
use super::target::{ScopeKey, keeps_attachments};
use crate::declare::{Declaration, Origin, Resource, Shape};

/// How many passes are considered for each place, which keeps the work linear.
const CANDIDATES: usize = 16;

#[derive(Clone, Default)]
struct Node {
    /// The passes that must come before it, with repeats.
    after: Vec<usize>,
    /// How often it is in the `after` of a pass that has no place yet.
    waiting: usize,
    /// The pass that was placed last of those that have it in `after`.
    needed_by: Option<usize>,
    /// Its [`ScopeKey`], as a number.
    scope: Option<usize>,
    /// The change in live bytes if it were placed next.
    growth: i128,
}

/// A transient with the passes that use it.
#[derive(Clone, Default)]
struct Users {
    bytes: i128,
    passes: Vec<usize>,
    placed: usize,
}

/// `passes` are those that run, in the order declared.
pub(super) fn reorder(
    declaration: &Declaration,
    planned: &[PlannedUse],
    passes: &[usize],
) -> Vec<usize> {
    let mut nodes = dependencies(declaration, passes);
    let mut users = users(declaration, passes, &mut nodes);
    let mut ready: BTreeSet<_> =
        passes.iter().copied().filter(|&it| nodes[it].waiting == 0).collect();
    let mut is_placed = vec![false; nodes.len()];
    let mut order: Vec<usize> = Vec::with_capacity(passes.len());
    loop {
        let next = order.last().copied();
        let joinable = next.filter(|&next| keeps_attachments(declaration, planned, next));
        let scope = joinable.and_then(|next| nodes[next].scope);
        let rank = |&pass: &usize| {
            let node = &nodes[pass];
            let is_apart = scope.is_none() || node.scope != scope;
            (is_apart, node.growth, next.is_some() && node.needed_by == next, Reverse(pass))
        };
        let freed =
            next.iter().flat_map(|&next| &nodes[next].after).filter(|it| ready.contains(it));
        let candidates = ready.iter().rev().take(CANDIDATES).chain(freed);
        let Some(pass) = candidates.copied().min_by_key(rank) else { break };

        ready.remove(&pass);
        order.push(pass);
        is_placed[pass] = true;
        for index in 0..nodes[pass].after.len() {
            let earlier = nodes[pass].after[index];
            let node = &mut nodes[earlier];
            (node.waiting, node.needed_by) = (node.waiting - 1, Some(pass));
            ready.extend((node.waiting == 0).then_some(earlier));
        }
        for resource in resources_of(declaration, pass) {
            users[resource].place_one(&mut nodes, &is_placed);
        }
    }
    order.reverse();
    order
}

fn dependencies(declaration: &Declaration, passes: &[usize]) -> Vec<Node> {
    let mut nodes = vec![Node::default(); declaration.passes.len()];
    let mut scopes = AHashMap::new();
    // For each resource, its last writer and the readers since. Kept passes write the last one,
    // which all the others read.
    let world = declaration.resources.len();
    let mut history = vec![(None, Vec::new()); world + 1];
    for &pass in passes {
        let uses = declaration.uses_of(pass).map(|(_, used)| (used.resource, used.effect.writes()));
        let mut after = Vec::new();
        for (resource, writes) in uses.chain([(world, declaration.passes[pass].is_kept)]) {
            let (writer, readers) = &mut history[resource];
            after.extend(*writer);
            if writes {
                after.append(readers);
                *writer = Some(pass);
            } else {
                readers.push(pass);
            }
        }
        after.retain(|&earlier| earlier != pass);
        after.iter().for_each(|&earlier| nodes[earlier].waiting += 1);
        nodes[pass].after = after;
        nodes[pass].scope =
            ScopeKey::of(declaration, pass).map(|key| *scopes.entry(key).or_insert(pass));
    }
    nodes
}

fn users(declaration: &Declaration, passes: &[usize], nodes: &mut [Node]) -> Vec<Users> {
    let unused = |it: &Resource| Users { bytes: estimated_bytes(it).into(), ..Users::default() };
    let mut all: Vec<_> = declaration.resources.iter().map(unused).collect();
    for &pass in passes {
        resources_of(declaration, pass).into_iter().for_each(|it| all[it].passes.push(pass));
    }
    for users in all.iter().filter(|users| users.passes.len() > 1) {
        users.passes.iter().for_each(|&pass| nodes[pass].growth += users.bytes);
    }
    all
}

fn resources_of(declaration: &Declaration, pass: usize) -> BTreeSet<usize> {
    declaration.uses_of(pass).map(|(_, used)| used.resource).collect()
}

impl Users {
    /// The first user to be placed makes the resource live, and the last one frees it.
    fn place_one(&mut self, nodes: &mut [Node], is_placed: &[bool]) {
        self.placed += 1;
        for _ in [1, self.passes.len() - 1].into_iter().filter(|&count| count == self.placed) {
            let rest = self.passes.iter().filter(|&&pass| !is_placed[pass]);
            rest.for_each(|&pass| nodes[pass].growth -= self.bytes);
        }
    }
}

/// Roughly the heap memory that it takes, which the planner cannot ask a driver for.
pub(super) fn estimated_bytes(resource: &Resource) -> u64 {
    /// Above what any device has, and low enough that sums do not overflow.
    const MOST: u64 = 1 << 40;
    match (resource.origin, &resource.shape) {
        (Origin::External, _) => 0,
        (Origin::Transient, Shape::Buffer { size }) => MOST.min(*size),
        (Origin::Transient, Shape::Texture(it)) => {
            let others = [it.layers, it.samples.count(), it.format.block_size()];
            let factors = it.extent.into_iter().chain(others).map(u64::from);
            MOST.min(factors.fold(1, u64::saturating_mul))
        }
    }
}
