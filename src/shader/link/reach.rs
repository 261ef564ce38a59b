//! What `main` can reach, which decides what is active.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::{LinkError, LinkResult};
use crate::shader::ir::{
    BinaryOperator, Expression, ExpressionKind, Function, FunctionId, Literal, Shader, Statement,
    Type, VariableId,
};

/// Stands in a path for an index that is not constant.
pub(super) const ANY: u32 = u32::MAX;

/// The parts of a variable that code names, as a tree of element and field numbers.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    whole: bool,
    parts: BTreeMap<u32, Reach>,
}

impl Reach {
    fn add(&mut self, path: impl Iterator<Item = u32>) {
        path.fold(self, |node, step| node.parts.entry(step).or_default()).whole = true;
    }

    /// Whether anything within the part at `path` may be named.
    pub fn includes(&self, path: &[u32]) -> bool {
        let Some((step, rest)) = path.split_first() else {
            return self.whole || !self.parts.is_empty();
        };
        let within = |step| self.parts.get(step).is_some_and(|part| part.includes(rest));
        match *step {
            _ if self.whole => true,
            ANY => self.parts.keys().any(within),
            _ => within(step) || within(&ANY),
        }
    }

    /// One more than the highest element that may be named.
    pub fn extent(&self) -> u32 {
        match self.parts.last_key_value() {
            _ if self.whole => u32::MAX,
            Some((last, _)) => last.saturating_add(1),
            None => 0,
        }
    }
}

/// Removes the code that cannot run or cannot matter, and gives what the rest names of each variable.
/// `unread` are the outputs that nothing receives, in rising order.
pub(super) fn prune(shader: &mut Shader, unread: &[VariableId]) -> LinkResult<Vec<Reach>> {
    let bodies = shader.functions.iter().map(|function| function.body.as_deref().unwrap_or(&[]));
    check_recursion(shader, &bodies.map(|body| callees(shader, body)).collect::<Vec<_>>())?;
    for body in shader.functions.iter_mut().filter_map(|function| function.body.as_mut()) {
        drop_untaken_branches(body);
    }
    drop_uncalled_functions(shader)?;
    super::dead::remove(shader, unread);
    drop_uncalled_functions(shader)?;
    let mut reach = vec![Reach::default(); shader.variables.len()];
    for statement in shader.statements() {
        statement.for_each_part(&mut |_| {}, &mut |expression| note(expression, &mut reach));
    }
    Ok(reach)
}

fn drop_uncalled_functions(shader: &mut Shader) -> LinkResult {
    let stage = shader.stage;
    let main =
        shader.main().ok_or_else(|| LinkError(format!("no {stage} shader defines `main`")))?;
    let mut reached = vec![false; shader.functions.len()];
    let mut pending = callees(shader, &shader.initializers);
    pending.push(main.0 as usize);
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut reached[index], true) {
            continue;
        }
        let function = &shader.functions[index];
        let Some(body) = &function.body else {
            return Err(LinkError(format!("no {stage} shader defines `{}`", function.name)));
        };
        pending.extend(callees(shader, body));
    }
    for (function, _) in shader.functions.iter_mut().zip(reached).filter(|pair| !pair.1) {
        function.body = None;
    }
    Ok(())
}

pub(super) fn truth(condition: &Expression) -> Option<bool> {
    Some(condition.as_constant()?.components().first()?.integer() != 0)
}

/// Drops what a constant condition rules out, and what follows a jump.
fn drop_untaken_branches(block: &mut Vec<Statement>) {
    let mut reachable = true;
    block.retain_mut(|statement| {
        // A declaration stays, since a later case of a switch may use the variable.
        if !reachable {
            return matches!(statement, Statement::Declare(..));
        }
        statement.expressions_mut().for_each(|outer| outer.walk_mut(&mut drop_untaken_operand));
        match statement {
            Statement::If { condition, accept, reject } => match truth(condition) {
                Some(true) => reject.clear(),
                Some(false) => accept.clear(),
                None => {}
            },
            Statement::Break | Statement::Continue | Statement::Return(_) => reachable = false,
            _ => {}
        }
        statement.blocks_mut().for_each(drop_untaken_branches);
        true
    });
}

fn drop_untaken_operand(expression: &mut Expression) {
    use BinaryOperator::{LogicalAnd, LogicalOr};
    let taken = match &mut expression.kind {
        ExpressionKind::Select(condition, accept, reject) => match truth(condition) {
            Some(true) => accept,
            Some(false) => reject,
            None => return,
        },
        ExpressionKind::Binary(operator @ (LogicalAnd | LogicalOr), left, _)
            if truth(left) == Some(*operator == LogicalOr) =>
        {
            left
        }
        _ => return,
    };
    *expression = std::mem::replace(taken, Expression::literal(Literal::Bool(false)));
}

/// The functions that a call through a subroutine uniform may reach.
pub(super) fn subroutines_of(
    shader: &Shader,
    uniform: &Expression,
) -> impl Iterator<Item = FunctionId> {
    let fits = |function: &Function| matches!(&uniform.ty, Type::Subroutine(ty) if function.subroutine_types.contains(ty));
    (0..shader.functions.len() as u32).map(FunctionId).filter(move |&id| fits(&shader[id]))
}

fn callees(shader: &Shader, body: &[Statement]) -> Vec<usize> {
    let mut found = Vec::new();
    let mut visit = |expression: &Expression| match &expression.kind {
        ExpressionKind::Call(id, _) => found.push(id.0 as usize),
        ExpressionKind::CallSubroutine(uniform, _) => {
            found.extend(subroutines_of(shader, uniform).map(|id| id.0 as usize));
        }
        _ => {}
    };
    body.iter().for_each(|statement| statement.walk(&mut visit));
    found
}

/// A depth-first search with its own stack, since a chain of calls may be of any length.
fn check_recursion(shader: &Shader, calls: &[Vec<usize>]) -> LinkResult {
    let mut visited = vec![false; calls.len()];
    let mut on_stack = visited.clone();
    for root in 0..calls.len() {
        let mut stack = vec![(root, calls[root].iter())];
        while let Some((function, remaining)) = stack.last_mut() {
            (visited[*function], on_stack[*function]) = (true, true);
            let Some(&callee) = remaining.next() else {
                on_stack[*function] = false;
                stack.pop();
                continue;
            };
            require!(!on_stack[callee], "`{}` is recursive", shader.functions[callee].name);
            if !visited[callee] {
                stack.push((callee, calls[callee].iter()));
            }
        }
    }
    Ok(())
}

fn note(mut expression: &Expression, reach: &mut [Reach]) {
    let mut path = SmallVec::<[u32; 8]>::new();
    loop {
        expression = match &expression.kind {
            ExpressionKind::Variable(id) => {
                return reach[id.0 as usize].add(path.into_iter().rev());
            }
            ExpressionKind::Field(base, field) => {
                path.push(*field);
                base
            }
            ExpressionKind::Index(base, index) => {
                note(index, reach);
                if base.ty.is_array() {
                    path.push(index.as_integer().map_or(ANY, |index| index as u32));
                }
                base
            }
            _ => return expression.for_each_operand(&mut |operand| note(operand, reach)),
        };
    }
}
