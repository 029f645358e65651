//! Walking the statements of naga's module.

use naga::{Block, Function, Module, Statement};

/// Every function, each after those that it calls.
pub(super) fn functions(module: &mut Module) -> impl Iterator<Item = &mut Function> {
    let entry_points = module.entry_points.iter_mut().map(|entry| &mut entry.function);
    module.functions.iter_mut().map(|(_, function)| function).chain(entry_points)
}

/// The blocks directly within a statement.
pub(super) fn children(statement: &mut Statement) -> Vec<&mut Block> {
    match statement {
        Statement::Block(block) => vec![block],
        Statement::If { accept, reject, .. } => vec![accept, reject],
        Statement::Switch { cases, .. } => cases.iter_mut().map(|case| &mut case.body).collect(),
        Statement::Loop { body, continuing, .. } => vec![body, continuing],
        _ => Vec::new(),
    }
}

/// Calls `visit` on `block` and on every block within it.
pub(super) fn visit_all(block: &mut Block, visit: &mut impl FnMut(&mut Block)) {
    visit(block);
    block.iter_mut().flat_map(children).for_each(|child| visit_all(child, visit));
}
