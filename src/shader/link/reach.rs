//! What `main` can reach, which decides what is active.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::{LinkError, LinkResult};
use crate::shader::ir::{Expression, ExpressionKind, Shader, Statement, Type};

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

/// Removes the code that cannot run, and gives what the rest names of each variable.
pub(super) fn prune(shader: &mut Shader) -> LinkResult<Vec<Reach>> {
    let stage = shader.stage;
    let main =
        shader.main().ok_or_else(|| LinkError(format!("no {stage} shader defines `main`")))?;
    let bodies = shader.functions.iter().map(|function| function.body.as_deref().unwrap_or(&[]));
    check_recursion(shader, &bodies.map(|body| callees(shader, body)).collect::<Vec<_>>())?;

    let mut reach = vec![Reach::default(); shader.variables.len()];
    let mut reached = vec![false; shader.functions.len()];
    let mut pending = callees(shader, &shader.initializers);
    pending.push(main.0 as usize);
    note_statements(&shader.initializers, &mut reach);
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut reached[index], true) {
            continue;
        }
        let function = &mut shader.functions[index];
        let Some(mut body) = function.body.take() else {
            return Err(LinkError(format!("no {stage} shader defines `{}`", function.name)));
        };
        drop_untaken_branches(&mut body);
        note_statements(&body, &mut reach);
        pending.extend(callees(shader, &body));
        shader.functions[index].body = Some(body);
    }
    for (function, _) in shader.functions.iter_mut().zip(reached).filter(|pair| !pair.1) {
        function.body = None;
    }
    Ok(reach)
}

fn drop_untaken_branches(body: &mut [Statement]) {
    let mut visit = |statement: &mut Statement| {
        if let Statement::If { condition, accept, reject } = statement
            && let Some([value]) = condition.as_constant().map(|constant| constant.components())
        {
            if value.integer() == 0 { accept } else { reject }.clear();
        }
    };
    body.iter_mut().for_each(|statement| statement.for_each_part_mut(&mut visit, &mut |_| {}));
}

fn callees(shader: &Shader, body: &[Statement]) -> Vec<usize> {
    let mut found = Vec::new();
    let mut visit = |expression: &Expression| match &expression.kind {
        ExpressionKind::Call(id, _) => found.push(id.0 as usize),
        ExpressionKind::CallSubroutine(uniform, _) => {
            let Type::Subroutine(ty) = &uniform.ty else { return };
            let functions = shader.functions.iter().enumerate();
            found.extend(functions.filter(|(_, f)| f.subroutine_types.contains(ty)).map(|f| f.0));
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

fn note_statements(body: &[Statement], reach: &mut [Reach]) {
    for statement in body {
        statement.for_each_part(&mut |_| {}, &mut |expression| note(expression, reach));
    }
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
