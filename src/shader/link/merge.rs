//! Merging the shaders of one stage into one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::{describe, global_names, join, shared_name};
use super::{LinkOptions, LinkResult, stage};
use crate::shader::ir::{
    ExpressionKind, Function, FunctionId, Name, Shader, Statement, Storage, Type, Variable,
    VariableId,
};

/// Blocks and built-in variables have a name space for each storage; other globals share one.
type GlobalKey = (Option<Storage>, Name);
type Signature = (Name, Vec<Type>);

pub(super) fn merge(shaders: &[&Shader], options: &LinkOptions) -> LinkResult<Shader> {
    let first = shaders[0];
    if shaders.len() == 1 {
        return Ok(first.clone());
    }
    require!(!options.es, "OpenGL ES takes only one {} shader in a program", first.stage);
    require!(!first.spirv, "a program takes only one {} shader in SPIR-V", first.stage);
    let mut merger = Merger {
        merged: Shader::new(first.stage, first.version),
        globals: FxHashMap::default(),
        functions: FxHashMap::default(),
        initialized: FxHashSet::default(),
    };
    for shader in shaders {
        merger.add(shader)?;
    }
    let mut merged = merger.merged;
    merged.layout = stage::merge_layouts(shaders)?;
    let mut names = FxHashSet::default();
    for variable in merged.variables.iter().filter(|variable| is_user_global(variable)) {
        for name in global_names(variable) {
            require!(names.insert(name), "`{name}` is declared in a block and outside it");
        }
    }
    Ok(merged)
}

fn is_user_global(variable: &Variable) -> bool {
    variable.builtin.is_none() && global_key(variable).is_some()
}

fn global_key(variable: &Variable) -> Option<GlobalKey> {
    if matches!(variable.storage, Storage::Local | Storage::Parameter(_)) {
        return None;
    }
    let space = (variable.block || variable.builtin.is_some()).then_some(variable.storage);
    Some((space, shared_name(variable).clone()))
}

struct Merger {
    merged: Shader,
    globals: FxHashMap<GlobalKey, VariableId>,
    functions: FxHashMap<Signature, FunctionId>,
    /// The globals that an earlier shader gives a value that is not constant.
    initialized: FxHashSet<VariableId>,
}

impl Merger {
    fn add(&mut self, shader: &Shader) -> LinkResult {
        if shader.version.number > self.merged.version.number {
            self.merged.version = shader.version;
        }
        self.merged.extensions = self.merged.extensions.union(shader.extensions);
        self.merged.depth = self.merged.depth.max(shader.depth);
        for ty in &shader.subroutine_types {
            match self.merged.subroutine_types.iter().find(|known| known.name == ty.name) {
                Some(known) => require!(known == ty, "subroutine type `{}` is redefined", ty.name),
                None => self.merged.subroutine_types.push(ty.clone()),
            }
        }
        let variables = shader.variables.iter().map(|variable| self.add_variable(variable));
        let variables = variables.collect::<LinkResult<Vec<_>>>()?;
        let functions = shader.functions.iter().map(|f| self.declare(shader, f, &variables));
        let functions = functions.collect::<LinkResult<Vec<_>>>()?;

        for (function, &id) in shader.functions.iter().zip(&functions) {
            let Some(body) = &function.body else { continue };
            require!(self.merged[id].body.is_none(), "`{}` is defined twice", function.name);
            let body = Some(renumbered(body, &variables, &functions));
            self.merged[id] = Function { body, ..prototype(function, &variables) };
        }
        self.add_initializers(renumbered(&shader.initializers, &variables, &functions))
    }

    fn add_variable(&mut self, variable: &Variable) -> LinkResult<VariableId> {
        let Some(key) = global_key(variable) else {
            return Ok(self.merged.add_variable(variable.clone()));
        };
        if let Some(&id) = self.globals.get(&key) {
            join(&mut self.merged[id], variable)?;
            return Ok(id);
        }
        let id = self.merged.add_variable(variable.clone());
        self.globals.insert(key, id);
        Ok(id)
    }

    fn declare(
        &mut self,
        shader: &Shader,
        function: &Function,
        variables: &[VariableId],
    ) -> LinkResult<FunctionId> {
        let types = function.parameters.iter().map(|&id| shader[id].ty.clone()).collect();
        let id = *self
            .functions
            .entry((function.name.clone(), types))
            .or_insert_with(|| self.merged.add_function(prototype(function, variables)));
        let known = &self.merged[id];
        let directions = known.parameters.iter().map(|&id| self.merged[id].storage);
        require!(
            known.return_type == function.return_type
                && directions.eq(function.parameters.iter().map(|&id| shader[id].storage)),
            "the declarations of `{}` differ in their return types or parameter qualifiers",
            function.name
        );
        Ok(id)
    }

    fn add_initializers(&mut self, statements: Vec<Statement>) -> LinkResult {
        let targets = statements.iter().filter_map(|statement| match statement {
            Statement::Expression(expression) => match &expression.kind {
                ExpressionKind::Assign(None, target, _) => target.root_variable(),
                _ => None,
            },
            _ => None,
        });
        for id in targets.collect::<FxHashSet<_>>() {
            require!(
                self.initialized.insert(id) && self.merged[id].initializer.is_none(),
                "{} has several initialisers, which must then all be constant",
                describe(&self.merged[id])
            );
        }
        self.merged.initializers.extend(statements);
        Ok(())
    }
}

fn prototype(function: &Function, variables: &[VariableId]) -> Function {
    Function {
        name: function.name.clone(),
        return_type: function.return_type.clone(),
        parameters: function.parameters.iter().map(|id| variables[id.0 as usize]).collect(),
        body: None,
        subroutine_types: function.subroutine_types.clone(),
        subroutine_index: function.subroutine_index,
    }
}

fn renumbered(
    body: &[Statement],
    variables: &[VariableId],
    functions: &[FunctionId],
) -> Vec<Statement> {
    let mut body = body.to_vec();
    for statement in &mut body {
        statement.for_each_part_mut(
            &mut |statement| {
                if let Statement::Declare(id, _) = statement {
                    *id = variables[id.0 as usize];
                }
            },
            &mut |outermost| {
                outermost.walk_mut(&mut |expression| match &mut expression.kind {
                    ExpressionKind::Variable(id) => *id = variables[id.0 as usize],
                    ExpressionKind::Call(id, _) => *id = functions[id.0 as usize],
                    _ => {}
                });
            },
        );
    }
    body
}
