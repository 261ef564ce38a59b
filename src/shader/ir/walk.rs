//! Visiting the parts of expressions and statements.

use super::{
    Case, Direction, Expression, ExpressionKind, Level, Shader, Statement, Storage, Texture, Type,
    Variable, VariableId,
};

/// Defines the shared and the mutable form of the walkers from one text.
macro_rules! walkers {
    ($operands:ident, $parts:ident, $walk:ident, $blocks:ident, $expressions:ident, $statements:ident $(, $mut:tt)?) => {
        impl Expression {
            /// Calls `visit` on each direct operand, in order of evaluation.
            pub fn $operands(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expression)) {
                use ExpressionKind as Kind;
                match &$($mut)? self.kind {
                    Kind::Constant(_) | Kind::Variable(_) => {}
                    Kind::Field(a, _) | Kind::Swizzle(a, _) | Kind::ArrayLength(a) | Kind::Convert(a) => visit(a),
                    Kind::Unary(_, a) | Kind::Step { target: a, .. } => visit(a),
                    Kind::Index(a, b) | Kind::Binary(_, a, b) | Kind::Assign(_, a, b) => {
                        visit(a);
                        visit(b);
                    }
                    Kind::Select(a, b, c) => [a, b, c].into_iter().for_each(|operand| visit(operand)),
                    Kind::Construct(list) | Kind::Sequence(list) | Kind::Call(_, list) | Kind::Builtin(_, list) => {
                        list.into_iter().for_each(visit)
                    }
                    Kind::CallSubroutine(uniform, list) => {
                        visit(uniform);
                        list.into_iter().for_each(visit);
                    }
                    Kind::Texture(texture) => {
                        let Texture { sampler, coordinate, projector, reference, level, offset, sample, .. } =
                            &$($mut)? **texture;
                        visit(sampler);
                        [coordinate, projector, reference].into_iter().flatten().for_each(&mut *visit);
                        match level {
                            Level::Implicit => {}
                            Level::Bias(a) | Level::Explicit(a) => visit(a),
                            Level::Gradient(a, b) => [a, b].into_iter().for_each(&mut *visit),
                        }
                        [offset, sample].into_iter().flatten().for_each(visit);
                    }
                }
            }

            /// Calls `visit` on every expression within this one, operands first, and last on this one.
            pub fn $walk(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expression)) {
                self.$operands(&mut |operand| operand.$walk(visit));
                visit(self);
            }
        }

        impl Shader {
            /// The outermost statements of the initialisers and of every function.
            pub fn $statements(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Statement> {
                let bodies = (&$($mut)? self.functions).into_iter().flat_map(|function| &$($mut)? function.body);
                (&$($mut)? self.initializers).into_iter().chain(bodies.flatten())
            }
        }

        impl Statement {
            /// The lists of statements directly within this one.
            pub fn $blocks(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Vec<Statement>> {
                let (pair, cases): (_, &$($mut)? [Case]) = match self {
                    Statement::If { accept, reject, .. } => ([Some(accept), Some(reject)], &$($mut)? []),
                    Statement::Loop { body, .. } => ([Some(body), None], &$($mut)? []),
                    Statement::Switch { cases, .. } => ([None, None], cases),
                    _ => ([None, None], &$($mut)? []),
                };
                pair.into_iter().flatten().chain(cases.into_iter().map(|case| &$($mut)? case.body))
            }

            /// The outermost expressions of this statement, without those of the statements within it.
            pub fn $expressions(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Expression> {
                let pair = match self {
                    Statement::Expression(value) => [Some(value), None],
                    Statement::If { condition: value, .. } | Statement::Switch { selector: value, .. } => [Some(value), None],
                    Statement::Declare(_, value) | Statement::Return(value) => [value.into(), None],
                    Statement::Loop { condition, step, .. } => [condition.into(), step.into()],
                    Statement::Break | Statement::Continue | Statement::Discard => [None, None],
                };
                pair.into_iter().flatten()
            }

            /// Calls `statement` on this and every nested statement, and `expression` on each outermost expression.
            pub fn $parts(
                &$($mut)? self,
                statement: &mut dyn FnMut(&$($mut)? Statement),
                expression: &mut dyn FnMut(&$($mut)? Expression),
            ) {
                statement(self);
                self.$expressions().for_each(&mut *expression);
                for block in self.$blocks() {
                    block.into_iter().for_each(|inner| inner.$parts(statement, expression));
                }
            }

            /// Calls `visit` on every expression at any depth, operands first.
            pub fn $walk(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expression)) {
                self.$parts(&mut |_| {}, &mut |expression| expression.$walk(visit));
            }
        }
    };
}

walkers!(for_each_operand, for_each_part, walk, blocks, expressions, statements);
walkers!(
    for_each_operand_mut,
    for_each_part_mut,
    walk_mut,
    blocks_mut,
    expressions_mut,
    statements_mut,
    mut
);

impl Expression {
    /// Whether evaluating this can change anything. Every call of a user's function counts.
    pub fn has_side_effects(&self) -> bool {
        let mut found = false;
        self.walk(&mut |expression| {
            found |= match expression.kind {
                ExpressionKind::Assign(..) | ExpressionKind::Step { .. } => true,
                ExpressionKind::Call(..) | ExpressionKind::CallSubroutine(..) => true,
                ExpressionKind::Builtin(function, _) => function.has_side_effects(),
                _ => false,
            }
        });
        found
    }

    /// Calls `visit` on each variable that this operation writes, leaving out what its operands write.
    pub fn for_each_target(&self, shader: &Shader, visit: &mut dyn FnMut(VariableId)) {
        let mut written = |arguments: &[Expression], writes: &dyn Fn(usize) -> bool| {
            let targets = arguments.iter().enumerate().filter(|(index, _)| writes(*index));
            targets.filter_map(|(_, target)| target.root_variable()).for_each(&mut *visit);
        };
        match &self.kind {
            ExpressionKind::Assign(_, target, _) | ExpressionKind::Step { target, .. } => {
                written(std::slice::from_ref(target), &|_| true);
            }
            ExpressionKind::Builtin(function, arguments) => {
                written(arguments, &|index| function.writes_argument(index));
            }
            ExpressionKind::Call(function, arguments) => {
                let storage = |index: usize| shader[shader[*function].parameters[index]].storage;
                written(arguments, &|index| storage(index) != Storage::Parameter(Direction::In));
            }
            ExpressionKind::CallSubroutine(uniform, arguments) => {
                let Type::Subroutine(name) = &uniform.ty else { return };
                for ty in shader.subroutine_types.iter().filter(|ty| ty.name == *name) {
                    written(arguments, &|index| ty.parameters[index].0 != Direction::In);
                }
            }
            _ => {}
        }
    }

    /// Takes the type of a variable, index or field from what it selects, and folds a length that is now known.
    /// Walk a tree with this after resizing arrays.
    pub fn refresh_type(&mut self, variables: &[Variable]) {
        match &self.kind {
            ExpressionKind::Variable(id) => self.ty = variables[id.0 as usize].ty.clone(),
            ExpressionKind::Index(base, _) => {
                self.ty = base.ty.element().unwrap_or_else(|| self.ty.clone())
            }
            ExpressionKind::Field(base, index) => {
                self.ty = base.ty.fields()[*index as usize].ty.clone()
            }
            ExpressionKind::ArrayLength(array) => {
                if let Type::Array(_, Some(length)) = array.ty {
                    *self = Expression::literal(super::Literal::Int(length as i32));
                }
            }
            _ => {}
        }
    }
}

impl Shader {
    /// Brings every expression up to date after the types of variables have changed.
    pub fn refresh_types(&mut self) {
        let bodies =
            self.functions.iter_mut().filter_map(|function| function.body.as_mut()).flatten();
        for statement in bodies.chain(&mut self.initializers) {
            statement.walk_mut(&mut |expression| expression.refresh_type(&self.variables));
        }
    }
}
