//! Calls: what is called, which overload, and how the arguments reach it.

use smallvec::SmallVec;

use super::convert::converted;
use super::expression::assign;
use super::function::direction;
use super::scope::Entity;
use super::types::defines_struct;
use super::*;
use crate::shader::builtins::functions::{self, Action, Overload};
use crate::shader::builtins::textures;
use crate::shader::ir::{Direction, Expression, ExpressionKind, Memory, Scalar, Type};
use crate::shader::language::INT_TO_UINT;

type Parameters<'t> = SmallVec<[(Direction, &'t Type); 6]>;

/// What matching one argument costs, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Exact,
    FloatToDouble,
    /// To `uint` or `int64_t`.
    ToInteger,
    ToUint64,
    ToFloat,
    ToDouble,
}

impl Cost {
    /// GLSL's rules leave some pairs of conversions unordered. The built-ins are ranked fully, since no shader can
    /// work around an ambiguity among them.
    fn beats(self, other: Cost, builtin: bool) -> bool {
        self < other && (builtin || !matches!(self, Cost::ToInteger | Cost::ToUint64))
    }
}

enum Choice<T> {
    Exact(T),
    Converted(T),
    Ambiguous,
    None,
}

fn builtin_parameters(overload: &Overload) -> Parameters<'_> {
    let direction = |index| match overload.action {
        Action::Call(ir::BuiltinFunction::Atomic(_)) if index == 0 => Direction::InOut,
        Action::Call(function) if function.writes_argument(index) => Direction::Out,
        _ => Direction::In,
    };
    overload.parameters.iter().enumerate().map(|(index, ty)| (direction(index), ty)).collect()
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::FunIdentifier,
        nodes: &[ast::Expr],
    ) -> Outcome<Expression> {
        let place = at(callee);
        let callee = match &callee.content {
            ast::FunIdentifierData::Expr(callee) => callee,
            ast::FunIdentifierData::TypeSpecifier(specifier) => {
                ensure!(
                    self,
                    !defines_struct(specifier),
                    place,
                    "a structure cannot be defined in a constructor"
                );
                let ty = self.type_specifier(specifier)?;
                return self.construct(ty, nodes, place);
            }
        };
        if let Some(ty) = self.callee_type(callee)? {
            return self.construct(ty, nodes, place);
        }
        match &callee.content {
            ast::ExprData::Dot(base, method) => {
                ensure!(
                    self,
                    &**self.name(at(method)) == "length" && nodes.is_empty(),
                    at(method),
                    "the only method is `length()`"
                );
                self.length(base, at(method))
            }
            ast::ExprData::Variable(name) => match self.scopes.find(self.symbol(at(name))) {
                Some(&Entity::Variable(id))
                    if matches!(self.shader[id].ty, Type::Subroutine(_)) =>
                {
                    self.call_subroutine(callee, nodes)
                }
                Some(Entity::Variable(_) | Entity::Constant(_) | Entity::Member(..))
                    if self.language.at_least(120, 100) && !self.language.is_lenient() =>
                {
                    fail!(
                        self,
                        place,
                        "`{}` is a variable here, not a function",
                        self.name(at(name))
                    )
                }
                _ => self.call_named(at(name), nodes),
            },
            _ => self.call_subroutine(callee, nodes),
        }
    }

    /// The type that a callee such as `Light` or `Light[2]` names, which the grammar took for an expression.
    fn callee_type(&mut self, callee: &ast::Expr) -> Outcome<Option<Type>> {
        let (mut sizes, mut base) = (Vec::new(), callee);
        while let ast::ExprData::Bracket(inner, size) = &base.content {
            sizes.push(size);
            base = inner;
        }
        let ast::ExprData::Variable(name) = &base.content else { return Ok(None) };
        let Some(mut ty) = self.named_type(at(name))? else { return Ok(None) };
        for size in sizes {
            let length = self.array_length(size)?;
            ty = self.array_of(ty, Some(length), at(size))?;
        }
        Ok(Some(ty))
    }

    fn arguments(&mut self, nodes: &[ast::Expr]) -> Outcome<Vec<Expression>> {
        nodes.iter().map(|node| self.expression(node)).collect()
    }

    fn call_subroutine(&mut self, callee: &ast::Expr, nodes: &[ast::Expr]) -> Outcome<Expression> {
        let (uniform, place) = (self.value(callee)?, at(callee));
        let named = |ty: &&ir::SubroutineType| matches!(&uniform.ty, Type::Subroutine(name) if *name == ty.name);
        let Some(ty) = self.shader.subroutine_types.iter().find(named).cloned() else {
            fail!(self, place, "`{}` cannot be called", uniform.ty)
        };
        let arguments = self.arguments(nodes)?;
        let parameters: Parameters =
            ty.parameters.iter().map(|(direction, ty)| (*direction, ty)).collect();
        ensure!(
            self,
            self.costs(&parameters, &arguments).is_some(),
            place,
            "these arguments do not suit `{}`",
            ty.name
        );
        self.pass(&parameters, arguments, place, &mut |_, arguments| {
            Ok(Expression::new(
                ty.return_type.clone(),
                ExpressionKind::CallSubroutine(Box::new(uniform.clone()), arguments),
            ))
        })
    }

    fn call_named(&mut self, at: At, nodes: &[ast::Expr]) -> Outcome<Expression> {
        let arguments = self.arguments(nodes)?;
        self.resolve(at, arguments)
    }

    /// Kept apart from `call_named`, so that its locals are not on the stack for each level of nested calls.
    #[inline(never)]
    fn resolve(&mut self, at: At, arguments: Vec<Expression>) -> Outcome<Expression> {
        let (name, language) = (self.name(at), self.language);
        let declared = self.functions.get(&self.symbol(at)).map_or(&[][..], Vec::as_slice);
        let parameters_of = |id: FunctionId| {
            let parameters =
                self.shader[id].parameters.iter().map(|&parameter| &self.shader[parameter]);
            (id, parameters.map(|parameter| (direction(parameter), &parameter.ty)).collect())
        };
        let own = self.choose(&mut declared.iter().copied().map(parameters_of), &arguments, false);
        if let Choice::Exact(id) = own {
            return self.call_function(id, arguments, at);
        }
        // Before GLSL 1.30, declaring a function hides every built-in of its name.
        let hidden = !declared.is_empty() && !language.at_least(130, 100) && !language.is_lenient();
        let textures = arguments
            .first()
            .map(|first| textures::overloads(name, &first.ty, &language))
            .unwrap_or_default();
        let builtins = textures
            .iter()
            .chain(functions::overloads(name, &language).map(|overload| overload as &Overload));
        let mut builtins =
            builtins.filter(|overload| !hidden && overload.parameters.len() == arguments.len());
        let builtin = self.choose(
            &mut builtins.by_ref().map(|overload| (overload, builtin_parameters(overload))),
            &arguments,
            true,
        );
        match (own, builtin) {
            (_, Choice::Exact(overload)) | (Choice::None, Choice::Converted(overload)) => self
                .pass(&builtin_parameters(overload), arguments, at, &mut |this, arguments| {
                    this.call_builtin(overload, arguments, at)
                }),
            (Choice::Converted(id), _) => self.call_function(id, arguments, at),
            (Choice::None, Choice::None)
                if declared.is_empty() && !functions::exists(name, &language) =>
            {
                let reason = functions::explain_absence(name, &language);
                fail!(
                    self,
                    at,
                    "{}",
                    reason.unwrap_or_else(|| format!(
                        "there is no function `{name}` in {}",
                        language.version
                    ))
                )
            }
            (own, builtin) => {
                let types: Vec<String> =
                    arguments.iter().map(|argument| argument.ty.to_string()).collect();
                let count = if matches!((own, builtin), (Choice::None, Choice::None)) {
                    "no"
                } else {
                    "more than one"
                };
                fail!(self, at, "{count} overload matches `{name}({})`", types.join(", "))
            }
        }
    }

    /// What each argument costs, if all of them can be passed.
    fn costs(
        &self,
        parameters: &Parameters,
        arguments: &[Expression],
    ) -> Option<SmallVec<[Cost; 6]>> {
        let cost = |(&(direction, parameter), argument): (&(Direction, &Type), &Expression)| {
            let (from, to) = if direction == Direction::Out {
                (parameter, &argument.ty)
            } else {
                (&argument.ty, parameter)
            };
            if from == to {
                return Some(Cost::Exact);
            }
            (direction != Direction::InOut && self.converts(from, to)).then(|| {
                match (from.scalar(), to.scalar()) {
                    (Some(Scalar::Float), _) => Cost::FloatToDouble,
                    (_, Some(Scalar::Float)) => Cost::ToFloat,
                    (_, Some(Scalar::Double)) => Cost::ToDouble,
                    (_, Some(Scalar::Uint64)) => Cost::ToUint64,
                    _ => Cost::ToInteger,
                }
            })
        };
        (parameters.len() == arguments.len())
            .then(|| parameters.iter().zip(arguments).map(cost).collect())?
    }

    fn choose<'t, T: Copy>(
        &self,
        candidates: &mut dyn Iterator<Item = (T, Parameters<'t>)>,
        arguments: &[Expression],
        builtin: bool,
    ) -> Choice<T> {
        let mut viable = Vec::new();
        for (candidate, parameters) in candidates {
            match self.costs(&parameters, arguments) {
                Some(costs) if costs.iter().all(|&cost| cost == Cost::Exact) => {
                    return Choice::Exact(candidate);
                }
                Some(costs) => viable.push((candidate, costs)),
                None => {}
            }
        }
        let ranks = builtin || self.has(&INT_TO_UINT) || self.language.is_lenient();
        let wins_any = |a: &[Cost], b: &[Cost]| a.iter().zip(b).any(|(a, b)| a.beats(*b, builtin));
        let better = |a: usize, b: usize| {
            a == b
                || (ranks
                    && wins_any(&viable[a].1, &viable[b].1)
                    && !wins_any(&viable[b].1, &viable[a].1))
        };
        match (0..viable.len()).find(|&a| (0..viable.len()).all(|b| better(a, b))) {
            Some(best) => Choice::Converted(viable[best].0),
            None if viable.is_empty() => Choice::None,
            None => Choice::Ambiguous,
        }
    }

    fn call_function(
        &mut self,
        id: FunctionId,
        arguments: Vec<Expression>,
        at: At,
    ) -> Outcome<Expression> {
        let mut parameters = Vec::with_capacity(arguments.len());
        for (&parameter, argument) in self.shader[id].parameters.iter().zip(&arguments) {
            let parameter = &self.shader[parameter];
            let memory = self
                .qualifiers_of(argument)
                .filter(|_| argument.ty.innermost().is_opaque())
                .map(|qualifiers| qualifiers.memory);
            let optional =
                if self.language.at_least(420, 310) { Memory::RESTRICT } else { Memory::empty() };
            let dropped = memory.unwrap_or_default() - parameter.qualifiers.memory - optional;
            ensure!(
                self,
                dropped.is_empty(),
                at,
                "the parameter `{}` lacks a memory qualifier of its argument",
                parameter.name
            );
            parameters.push((direction(parameter), parameter.ty.clone()));
        }
        let ty = self.shader[id].return_type.clone();
        let parameters = parameters.iter().map(|(direction, ty)| (*direction, ty)).collect();
        self.pass(&parameters, arguments, at, &mut |_, arguments| {
            Ok(Expression::new(ty.clone(), ExpressionKind::Call(id, arguments)))
        })
    }

    /// Converts the arguments to the parameters' types and makes the call with `build`. An `out` argument of another
    /// type is received in a temporary and converted after the call.
    fn pass(
        &mut self,
        parameters: &Parameters,
        arguments: Vec<Expression>,
        at: At,
        build: &mut dyn FnMut(&mut Self, Vec<Expression>) -> Outcome<Expression>,
    ) -> Outcome<Expression> {
        let mut passed = Vec::with_capacity(arguments.len());
        let (mut steps, mut afterwards) = (Vec::new(), Vec::new());
        for (&(direction, ty), mut argument) in parameters.iter().zip(arguments) {
            if direction != Direction::Out {
                self.check_readable(&argument, at)?;
            }
            if direction != Direction::In {
                self.mark_written(&argument, at)?;
            }
            passed.push(match argument.ty.scalar() {
                Some(scalar) if direction == Direction::Out && argument.ty != *ty => {
                    let temporary = self.temporary(ty);
                    self.fix_indices(&mut argument, &mut steps);
                    afterwards.push(assign(argument, converted(temporary.clone(), scalar)));
                    temporary
                }
                _ => self.coerce(argument, ty, at)?,
            });
        }
        let call = build(self, passed)?;
        if afterwards.is_empty() {
            return Ok(call);
        }
        let ty = call.ty.clone();
        let result = (ty != Type::Void).then(|| self.temporary(&ty));
        steps.push(if let Some(result) = &result { assign(result.clone(), call) } else { call });
        steps.extend(afterwards.into_iter().chain(result));
        Ok(Expression::new(ty, ExpressionKind::Sequence(steps)))
    }

    /// Moves the indices of `place` into temporaries that `steps` set, since a call may change what they depend on.
    fn fix_indices(&mut self, place: &mut Expression, steps: &mut Vec<Expression>) {
        match &mut place.kind {
            ExpressionKind::Index(base, index) => {
                self.fix_indices(base, steps);
                if index.as_constant().is_none() {
                    let temporary = self.temporary(&index.ty);
                    steps.push(assign(
                        temporary.clone(),
                        std::mem::replace(&mut **index, temporary),
                    ));
                }
            }
            ExpressionKind::Field(base, _) | ExpressionKind::Swizzle(base, _) => {
                self.fix_indices(base, steps)
            }
            _ => {}
        }
    }
}
