//! SPIR-V lets a function take a pointer only to a whole variable, and naga panics on `f(&a.b)`.
//!
//! So the part is copied to a variable of its own for the call, and copied back after. WGSL forbids
//! the function to reach the same variable another way while either is written, so nothing can tell.

use naga::{
    AddressSpace, Arena, Block, Expression, Function, GlobalVariable, Handle, LocalVariable,
    Module, Range, Span, Statement, Type, TypeInner, valid::ModuleInfo,
};

use super::blocks::{functions, visit_all};

/// Whether anything changed. Fails with the place of a call whose function uses the variable too.
pub(super) fn copy_parts(module: &mut Module, info: &ModuleInfo) -> Result<bool, Span> {
    let pointee = |argument: &naga::FunctionArgument| match module.types[argument.ty].inner {
        TypeInner::Pointer { base, space } => Some((base, space)),
        _ => None,
    };
    let pointees =
        module.functions.iter().map(|(_, it)| it.arguments.iter().map(pointee).collect());
    let mut copier = Copier {
        pointees: pointees.collect(),
        globals: std::mem::take(&mut module.global_variables),
        info,
        outcome: Ok(false),
    };
    for function in functions(module) {
        let mut body = std::mem::take(&mut function.body);
        visit_all(&mut body, &mut |block| {
            for (statement, span) in std::mem::take(block).span_into_iter() {
                copier.push(function, block, statement, span);
            }
        });
        function.body = body;
    }
    module.global_variables = copier.globals;
    copier.outcome
}

type Pointee = (Handle<Type>, AddressSpace);

struct Copier<'a> {
    /// For each argument of each function, what it points to.
    pointees: Vec<Vec<Option<Pointee>>>,
    globals: Arena<GlobalVariable>,
    info: &'a ModuleInfo,
    outcome: Result<bool, Span>,
}

impl Copier<'_> {
    /// Adds `statement` to `block`, between any copies that it needs.
    fn push(
        &mut self,
        caller: &mut Function,
        block: &mut Block,
        mut statement: Statement,
        span: Span,
    ) {
        let mut copies = Vec::new();
        if let Statement::Call { function, arguments, .. } = &mut statement {
            for (index, argument) in arguments.iter_mut().enumerate() {
                let Some(pointee) = self.pointees[function.index()][index] else { continue };
                let (part, whole) = (*argument, root(caller, *argument));
                if part == whole {
                    continue;
                }
                let is_aliased = matches!(caller.expressions[whole],
                    Expression::GlobalVariable(global) if !self.info[*function][global].is_empty());
                self.outcome = self.outcome.and(if is_aliased { Err(span) } else { Ok(true) });
                *argument = self.variable(caller, pointee, span);
                copy(caller, block, part, *argument, span);
                copies.push((*argument, part));
            }
        }
        block.push(statement, span);
        copies.into_iter().for_each(|(from, to)| copy(caller, block, from, to, span));
    }

    fn variable(
        &mut self,
        caller: &mut Function,
        (ty, space): Pointee,
        span: Span,
    ) -> Handle<Expression> {
        let (name, init) = (None, None);
        let variable = if space == AddressSpace::Function {
            Expression::LocalVariable(
                caller.local_variables.append(LocalVariable { name, ty, init }, span),
            )
        } else {
            let (binding, memory_decorations) = (None, naga::MemoryDecorations::empty());
            let global = GlobalVariable { name, space, binding, ty, init, memory_decorations };
            Expression::GlobalVariable(self.globals.append(global, span))
        };
        caller.expressions.append(variable, span)
    }
}

/// The variable or argument that `pointer` points into.
fn root(function: &Function, mut pointer: Handle<Expression>) -> Handle<Expression> {
    while let Expression::Access { base, .. } | Expression::AccessIndex { base, .. } =
        function.expressions[pointer]
    {
        pointer = base;
    }
    pointer
}

fn copy(
    function: &mut Function,
    block: &mut Block,
    from: Handle<Expression>,
    to: Handle<Expression>,
    span: Span,
) {
    let value = function.expressions.append(Expression::Load { pointer: from }, span);
    block.push(Statement::Emit(Range::new_from_bounds(value, value)), span);
    block.push(Statement::Store { pointer: to, value }, span);
}
