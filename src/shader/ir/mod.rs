//! The typed intermediate representation of one shader.
//!
//! It is a tree that has passed every compile-time rule. Each expression has a type, implicit conversions are
//! explicit, overloads are resolved and constant expressions are folded. Types are structural, so they compare
//! across shaders. Only variables and functions are referred to by index.

mod builtin;
mod constant;
mod expression;
mod layout;
mod subgroup;
mod types;
mod variable;
mod walk;

use std::fmt;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use builtin::*;
pub use constant::*;
pub use expression::*;
pub use layout::*;
pub use subgroup::*;
pub use types::*;
pub use variable::*;

use super::ExtensionSet;

pub type Name = Arc<str>;

/// In pipeline order; `stage as usize` indexes per-stage arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Stage {
    Vertex,
    TessControl,
    TessEvaluation,
    Geometry,
    Fragment,
    Compute,
}

impl Stage {
    pub const ALL: [Stage; 6] = [
        Stage::Vertex,
        Stage::TessControl,
        Stage::TessEvaluation,
        Stage::Geometry,
        Stage::Fragment,
        Stage::Compute,
    ];
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = [
            "vertex",
            "tessellation control",
            "tessellation evaluation",
            "geometry",
            "fragment",
            "compute",
        ];
        f.write_str(names[*self as usize])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Profile {
    Core,
    /// Also every desktop version before 1.40.
    Compatibility,
    Es,
}

/// What `#version` said.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Version {
    /// 110 to 460, or 100 to 320 for ES.
    pub number: u16,
    pub profile: Profile,
}

impl Version {
    pub fn is_es(self) -> bool {
        self.profile == Profile::Es
    }

    /// Whether this is at least the given desktop or ES version, whichever applies; 0 stands for never.
    pub fn at_least(self, desktop: u16, es: u16) -> bool {
        let first = if self.is_es() { es } else { desktop };
        first != 0 && self.number >= first
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let es = if self.is_es() { " ES" } else { "" };
        write!(f, "GLSL{es} {}.{:02}", self.number / 100, self.number % 100)
    }
}

/// An index into [`Shader::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct VariableId(pub u32);

/// An index into [`Shader::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FunctionId(pub u32);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shader {
    pub stage: Stage,
    pub version: Version,
    /// The extensions that were enabled anywhere in the text.
    pub extensions: ExtensionSet,
    pub layout: StageLayout,
    /// Globals, parameters and locals, in order of declaration. A built-in is here only if it is used or redeclared.
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// Assignments for global initialisers that are not constant. They run before `main`.
    pub initializers: Vec<Statement>,
    pub subroutine_types: Vec<SubroutineType>,
    /// An upper bound on the nesting of the text, for [`with_stack`](super::with_stack).
    pub depth: u32,
    /// Whether the shader came as SPIR-V, so that its names mean nothing.
    pub spirv: bool,
    /// Whether a `highp` constant is declared. Folding has made its uses look like literals.
    pub high_constants: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: Name,
    pub return_type: Type,
    /// Variables with [`Storage::Parameter`].
    pub parameters: Vec<VariableId>,
    /// `None` for a prototype, which another shader of the stage must define if it is called.
    pub body: Option<Vec<Statement>>,
    /// The names in `subroutine(...)`.
    pub subroutine_types: Vec<Name>,
    /// `layout(index = N)` on a subroutine.
    pub subroutine_index: Option<u32>,
}

/// A `subroutine void name(...);` declaration.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubroutineType {
    pub name: Name,
    pub return_type: Type,
    pub parameters: Vec<(Direction, Type)>,
}

impl Shader {
    pub fn new(stage: Stage, version: Version) -> Shader {
        Shader {
            stage,
            version,
            extensions: ExtensionSet::EMPTY,
            layout: StageLayout::default(),
            variables: Vec::new(),
            functions: Vec::new(),
            initializers: Vec::new(),
            subroutine_types: Vec::new(),
            depth: 0,
            spirv: false,
            high_constants: false,
        }
    }

    pub fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// The definition of `main`.
    pub fn main(&self) -> Option<FunctionId> {
        let index = self
            .functions
            .iter()
            .position(|function| &*function.name == "main" && function.body.is_some())?;
        Some(FunctionId(index as u32))
    }
}

impl Index<VariableId> for Shader {
    type Output = Variable;
    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }
}

impl IndexMut<VariableId> for Shader {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id.0 as usize]
    }
}

impl Index<FunctionId> for Shader {
    type Output = Function;
    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

impl IndexMut<FunctionId> for Shader {
    fn index_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id.0 as usize]
    }
}
