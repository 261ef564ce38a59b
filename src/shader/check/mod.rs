//! The syntax tree to the typed IR: names, types, constants and every compile-time rule.
//!
//! An error abandons the declaration or statement that holds it, and checking goes on with the next.

mod access;
mod block;
mod builtin_call;
mod builtin_variable;
mod call;
mod constructor;
mod convert;
mod declaration;
mod expression;
mod function;
mod handles;
mod interface;
mod layout;
mod qualifiers;
mod scope;
mod stage_layout;
mod statement;
mod types;
mod variable_layout;

use glsl_lang::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostics::Failure;
use super::ir::{self, BuiltinVariable, FunctionId, Name, Shader, Storage, VariableId};
use super::language::{Gate, Language};
use super::parse::Syntax;
use super::preprocess::{Kind, Symbol, Text};
use super::{Diagnostics, Options, bounds, builtins};
use function::Body;
use scope::Scopes;
use stage_layout::Defaults;

/// The index of a token, which stands for its place in the text.
type At = u32;

/// `None` stands for a consequence of an error that is already in the log.
struct Error(Option<Box<Failure>>);

type Outcome<T = ()> = Result<T, Error>;

/// Returns an error at a token.
macro_rules! fail {
    ($checker:expr, $at:expr, $($message:tt)+) => {
        return Err($checker.error($at, format_args!($($message)+)))
    };
}

/// Returns an error at a token unless a condition holds.
macro_rules! ensure {
    ($checker:expr, $condition:expr, $at:expr, $($message:tt)+) => {
        match $condition {
            true => {}
            false => return Err($checker.error($at, format_args!($($message)+))),
        }
    };
}

use {ensure, fail};

/// The first token of a node.
fn at<T: ast::NodeContent>(node: &ast::Node<T>) -> At {
    node.span.map_or(0, |span| span.range().start().into())
}

struct Checker<'a> {
    text: &'a Text,
    syntax: &'a Syntax,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    failures: Vec<Failure>,
    language: Language,
    shader: Shader,
    scopes: Scopes,
    functions: FxHashMap<Symbol, Vec<FunctionId>>,
    /// The built-in inputs and outputs that have been named so far.
    builtins: FxHashMap<(BuiltinVariable, Storage), VariableId>,
    state_uniforms: FxHashMap<Name, VariableId>,
    block_names: FxHashSet<(Symbol, Storage)>,
    defaults: Defaults,
    /// The function whose body is being checked.
    body: Option<Body>,
    /// Whether an array got its size after it was used, which leaves stale types in expressions.
    resized: bool,
    /// Where the latest comma operator was.
    last_sequence: Option<At>,
    return_precisions: FxHashMap<FunctionId, Option<ir::Precision>>,
    /// Components of constant arrays and structures compared so far, against `bounds::CONSTANT_WORK`.
    constant_work: u64,
}

pub fn check(
    text: &Text,
    syntax: &Syntax,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Result<Shader, Vec<Failure>> {
    let language = *text.language_at(0);
    let mut checker = Checker {
        text,
        syntax,
        options,
        diagnostics,
        failures: Vec::new(),
        language,
        shader: Shader::new(language.stage, language.version),
        scopes: Scopes::new(text.symbols.spellings().len()),
        functions: FxHashMap::default(),
        builtins: FxHashMap::default(),
        state_uniforms: FxHashMap::default(),
        block_names: FxHashSet::default(),
        defaults: Defaults::default(),
        body: None,
        resized: false,
        last_sequence: None,
        return_precisions: FxHashMap::default(),
        constant_work: 0,
    };
    checker.shader.extensions = text.extensions_ever_enabled();
    checker.declare_default_precisions();
    let outcome = checker.unit(&syntax.unit);
    checker.recover(outcome);
    if checker.failures.is_empty() { Ok(checker.shader) } else { Err(checker.failures) }
}

impl<'a> Checker<'a> {
    fn unit(&mut self, unit: &ast::TranslationUnit) -> Outcome {
        let stage = self.language.stage;
        self.require(&builtins::stage_gate(stage), 0, &format!("a {stage} shader"))?;
        for declaration in &unit.0 {
            if self.has_given_up() {
                break;
            }
            self.language = *self.text.language_at(at(declaration));
            let mut initializers = std::mem::take(&mut self.shader.initializers);
            let outcome = match &declaration.content {
                ast::ExternalDeclarationData::FunctionDefinition(function) => {
                    self.function_definition(function)
                }
                ast::ExternalDeclarationData::Declaration(declaration) => {
                    self.declaration(declaration, &mut initializers)
                }
                ast::ExternalDeclarationData::Preprocessor(_) => Ok(()),
            };
            self.shader.initializers = initializers;
            self.recover(outcome);
        }
        self.finish(self.text.tokens.len() as At - 1)
    }

    /// The rules and the work that need the whole shader.
    fn finish(&mut self, end: At) -> Outcome {
        let empty = end == 0 && self.language.is_es() && !self.language.is_lenient();
        ensure!(self, !empty, end, "a shader needs at least one declaration");
        self.check_fragment_outputs(end)?;
        self.check_distance_counts(end)?;
        for variable in &mut self.shader.variables {
            if let (Storage::Local, ir::Type::Array(_, length @ None)) =
                (variable.storage, &mut variable.ty)
            {
                *length = Some(variable.usage.highest_index.map_or(1, |index| index + 1));
                self.resized = true;
            }
            if variable.storage == Storage::Output && self.text.all_invariant {
                let qualifiers = &mut variable.qualifiers;
                // Only ES holds the next stage's declarations to this pragma.
                qualifiers.invariant_by_pragma = !qualifiers.invariant && !self.language.is_es();
                qualifiers.invariant = true;
            }
        }
        if self.resized && self.failures.is_empty() {
            self.shader.refresh_types();
        }
        Ok(())
    }

    fn recover(&mut self, outcome: Outcome) {
        if let (Err(Error(Some(failure))), false) = (outcome, self.has_given_up()) {
            self.failures.push(*failure);
        }
    }

    fn has_given_up(&self) -> bool {
        self.failures.len() >= bounds::DIAGNOSTICS
            || self.failures.last().is_some_and(|failure| failure.oversized)
    }

    #[cold]
    #[inline(never)]
    fn error(&self, at: At, message: std::fmt::Arguments) -> Error {
        Error(Some(Box::new(Failure::new(self.text.position(at), message.to_string()))))
    }

    fn warn(&mut self, at: At, message: String) {
        self.diagnostics.warn(self.text.position(at), message);
    }

    fn within_limit(&self, at: At, count: u64, limit: u64, what: &str) -> Outcome {
        if count <= limit {
            Ok(())
        } else {
            Err(Error(Some(Box::new(Failure::limit(self.text.position(at), what, limit)))))
        }
    }

    fn has(&self, gate: &Gate) -> bool {
        self.language.has(gate)
    }

    fn require(&self, gate: &Gate, at: At, feature: &str) -> Outcome {
        ensure!(self, self.has(gate), at, "{}", self.language.explain(feature, gate));
        Ok(())
    }

    /// The word or number at a token that the grammar took for one.
    fn symbol(&self, at: At) -> Symbol {
        match self.text.kind(at) {
            Kind::Word(symbol) | Kind::Number(symbol) => symbol,
            kind => unreachable!("{kind:?} was parsed as a name"),
        }
    }

    fn name(&self, at: At) -> &'a Name {
        self.text.symbols.spelling(self.symbol(at))
    }
}
