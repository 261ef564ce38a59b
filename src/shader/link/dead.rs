//! Removes the statements that cannot affect anything outside the stage, so that what only they name
//! is not active.
//!
//! Every statement and variable is a node of a graph, with an edge to each node that it needs. What
//! an effect cannot reach is dead. The order of statements counts in one way only: assigning the
//! whole of a local, in the block that declares it, starts a new node for it.

use super::reach::{subroutines_of, truth};
use crate::shader::ir::{
    BuiltinFunction, BuiltinVariable, Direction, Expression, ExpressionKind, FunctionId, Shader,
    Statement, Storage, Variable, VariableId,
};

type Node = usize;

/// Always live.
const ROOT: Node = 0;

/// The nodes of one function.
#[derive(Clone, Copy)]
struct FunctionNodes {
    /// Live if some call of it is: it needs the returns and the `out` parameters.
    called: Node,
    /// Live if it does something that matters beyond its results: it needs every call.
    effect: Node,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Surroundings {
    function: FunctionNodes,
    /// The statement that holds it, and those that `break` and `continue` would leave.
    parent: Node,
    breaks: Node,
    continues: Node,
}

struct Graph<'a> {
    shader: &'a Shader,
    unread: &'a [VariableId],
    needs: Vec<Vec<Node>>,
    /// The node that each variable has at this point of the walk.
    variables: Vec<Node>,
    /// For each local, a node that stands for the block that declares it.
    homes: Vec<Node>,
    functions: Vec<FunctionNodes>,
    /// The node of each statement, those within one before itself.
    statements: Vec<Node>,
}

/// `unread` are the outputs that nothing receives.
pub(super) fn remove(shader: &mut Shader, unread: &[VariableId]) {
    let mut live = Graph::new(shader, unread).live_statements().into_iter();
    sweep(&mut shader.initializers, &mut live);
    for body in shader.functions.iter_mut().filter_map(|function| function.body.as_mut()) {
        sweep(body, &mut live);
    }
}

fn sweep(block: &mut Vec<Statement>, live: &mut dyn Iterator<Item = bool>) {
    block.retain_mut(|statement| {
        statement.blocks_mut().for_each(|inner| sweep(inner, live));
        live.next().unwrap_or(true)
    });
}

/// Whether merely reading the variable counts: it makes the shader run for each sample, or a loop
/// may be waiting for another invocation to write it.
fn is_always_read(variable: &Variable) -> bool {
    use BuiltinVariable::{SampleId, SamplePosition};
    match variable.storage {
        Storage::Input => {
            let members = variable.ty.innermost().fields();
            matches!(variable.builtin, Some(SampleId | SamplePosition))
                || variable.qualifiers.sample
                || members.iter().any(|member| member.qualifiers.sample)
        }
        storage => matches!(storage, Storage::Buffer | Storage::Shared),
    }
}

impl<'a> Graph<'a> {
    fn new(shader: &'a Shader, unread: &'a [VariableId]) -> Self {
        let (variables, functions) = (shader.variables.len(), shader.functions.len());
        let nodes_of = |index| {
            let called = 1 + variables + 2 * index;
            FunctionNodes { called, effect: called + 1 }
        };
        Graph {
            shader,
            unread,
            needs: vec![Vec::new(); 1 + variables + 2 * functions],
            variables: (1..=variables).collect(),
            homes: vec![ROOT; variables],
            functions: (0..functions).map(nodes_of).collect(),
            statements: Vec::new(),
        }
    }

    fn node(&mut self) -> Node {
        self.needs.push(Vec::new());
        self.needs.len() - 1
    }

    fn live_statements(mut self) -> Vec<bool> {
        let shader = self.shader;
        self.body(&shader.initializers, FunctionNodes { called: ROOT, effect: ROOT });
        for (index, function) in shader.functions.iter().enumerate() {
            let nodes = self.functions[index];
            for &parameter in &function.parameters {
                if shader[parameter].storage != Storage::Parameter(Direction::In) {
                    self.needs[nodes.called].push(self.variables[parameter.0 as usize]);
                }
            }
            self.body(function.body.as_deref().unwrap_or_default(), nodes);
        }
        let mut live = vec![false; self.needs.len()];
        let mut pending = vec![ROOT];
        pending.extend(shader.main().map(|main| self.functions[main.0 as usize].called));
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut live[node], true) {
                pending.append(&mut self.needs[node]);
            }
        }
        self.statements.iter().map(|&node| live[node]).collect()
    }

    fn body(&mut self, body: &[Statement], function: FunctionNodes) {
        self.block(body, Surroundings { function, parent: ROOT, breaks: ROOT, continues: ROOT });
    }

    fn block(&mut self, block: &[Statement], around: Surroundings) {
        let home = self.node();
        for statement in block {
            let node = self.node();
            self.needs[node].push(around.parent);
            self.statement(statement, node, home, around);
            self.statements.push(node);
        }
    }

    fn statement(&mut self, statement: &Statement, node: Node, home: Node, around: Surroundings) {
        let function = around.function;
        let mut inner = Surroundings { parent: node, ..around };
        match statement {
            Statement::Declare(id, _) => {
                self.homes[id.0 as usize] = home;
                self.needs[self.variables[id.0 as usize]].push(node);
            }
            Statement::Expression(Expression {
                kind: ExpressionKind::Assign(None, target, value),
                ..
            }) => {
                if let ExpressionKind::Variable(id) = target.kind
                    && self.homes[id.0 as usize] == home
                {
                    self.expression(value, node, function);
                    let fresh = self.node();
                    self.variables[id.0 as usize] = fresh;
                    return self.needs[fresh].push(node);
                }
            }
            Statement::Loop { condition, .. } => {
                (inner.breaks, inner.continues) = (node, node);
                // Whether `while (true)` ever ends is an effect.
                if condition.as_ref().is_none_or(|condition| truth(condition) == Some(true)) {
                    self.needs[ROOT].extend([node, function.effect]);
                }
            }
            Statement::Switch { .. } => inner.breaks = node,
            Statement::Break => self.needs[around.breaks].push(node),
            Statement::Continue => self.needs[around.continues].push(node),
            Statement::Return(_) => self.needs[function.called].push(node),
            Statement::Discard => self.needs[ROOT].extend([node, function.effect]),
            Statement::Expression(_) | Statement::If { .. } => {}
        }
        statement.expressions().for_each(|expression| self.expression(expression, node, function));
        statement.blocks().for_each(|block| self.block(block, inner));
    }

    fn expression(&mut self, expression: &Expression, node: Node, function: FunctionNodes) {
        use BuiltinFunction::{Atomic, AtomicCounterLoad, Clock, ImageLoad};
        let shader = self.shader;
        expression.walk(&mut |part| {
            let is_effect = match &part.kind {
                ExpressionKind::Variable(id) => {
                    self.needs[node].push(self.variables[id.0 as usize]);
                    is_always_read(&shader[*id])
                }
                ExpressionKind::Call(callee, _) => {
                    self.call(*callee, node, function);
                    false
                }
                // A program sets every subroutine uniform that it declares and calls.
                ExpressionKind::CallSubroutine(uniform, _) => {
                    subroutines_of(shader, uniform).for_each(|id| self.call(id, node, function));
                    true
                }
                ExpressionKind::Builtin(builtin, _) => {
                    builtin.has_effects()
                        || matches!(builtin, Atomic(_) | AtomicCounterLoad | ImageLoad | Clock)
                }
                _ => false,
            };
            if is_effect {
                self.needs[ROOT].extend([node, function.effect]);
            }
            part.for_each_target(shader, &mut |id| self.write(id, node, function));
        });
    }

    fn call(&mut self, callee: FunctionId, node: Node, caller: FunctionNodes) {
        let callee = self.functions[callee.0 as usize];
        self.needs[node].push(callee.called);
        self.needs[callee.effect].extend([node, caller.effect]);
    }

    fn write(&mut self, id: VariableId, node: Node, function: FunctionNodes) {
        let variable = self.variables[id.0 as usize];
        match self.shader[id].storage {
            Storage::Local | Storage::Parameter(_) => self.needs[variable].push(node),
            storage if storage == Storage::Global || self.unread.binary_search(&id).is_ok() => {
                self.needs[variable].extend([node, function.effect]);
            }
            _ => self.needs[ROOT].extend([node, function.effect]),
        }
    }
}
