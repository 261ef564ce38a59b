//! Global variables, and the access chains that select their parts.

use std::sync::Arc;

use rspirv::spirv::{BuiltIn, Decoration, StorageClass, Word};

use super::declaration::{Target, with_innermost};
use super::operation::{convert, select_part};
use super::{Operands, Reader, Result, builtin, invalid, require};
use crate::shader::ir::{
    BuiltinVariable, Expression, ExpressionKind, Packing, Qualifiers, Scalar, Stage, Storage,
    Struct, Type, Usage, Variable, VariableId,
};

/// A pointer to a `gl_PerVertex` block, or to an array of them.
#[derive(Clone)]
pub(super) struct BuiltinBlock {
    class: StorageClass,
    structure: Word,
    /// The length of the array, and the index into it once that is known.
    vertices: Option<u32>,
    vertex: Option<Expression>,
}

fn interface_storage(class: StorageClass) -> Storage {
    if class == StorageClass::Input { Storage::Input } else { Storage::Output }
}

impl Reader<'_> {
    pub(super) fn add_variable(&mut self, mut variable: Variable) -> Expression {
        variable.usage =
            Usage { used: true, written: variable.storage != Storage::Input, ..Usage::default() };
        let members = if variable.block { variable.ty.innermost().fields().len() } else { 1 };
        variable.member_usage = vec![variable.usage; members];
        let ty = variable.ty.clone();
        Expression::new(ty, ExpressionKind::Variable(self.shader.add_variable(variable)))
    }

    pub(super) fn read_global(
        &mut self,
        id: Word,
        ty: Word,
        operands: Operands,
        interface: &[Word],
    ) -> Result {
        let Some(&(class, _)) = self.pointers.get(&ty) else {
            return invalid("a variable is not a pointer");
        };
        let (declared, target) = (self.declared(ty)?.clone(), (id, None));
        let structure = (declared.innermost, None);
        let storage = match class {
            StorageClass::Input | StorageClass::Output if !interface.contains(&id) => return Ok(()),
            StorageClass::Input | StorageClass::Output => interface_storage(class),
            StorageClass::Uniform if self.decorations.has(structure, Decoration::BufferBlock) => {
                Storage::Buffer
            }
            StorageClass::StorageBuffer => Storage::Buffer,
            StorageClass::Uniform | StorageClass::UniformConstant | StorageClass::AtomicCounter => {
                Storage::Uniform
            }
            StorageClass::Workgroup => Storage::Shared,
            StorageClass::Private => Storage::Global,
            _ => return invalid(format!("GL has no {class:?} variables")),
        };
        let ty = if storage == Storage::Buffer { declared.ty } else { self.value_type(ty)? };
        let mut variable = Variable::new(format!("{}#{id}", self.shader.stage), ty, storage);
        variable.qualifiers =
            Qualifiers { format: declared.format, ..self.decorations.qualifiers(target) };
        variable.block = matches!(class, StorageClass::Uniform | StorageClass::StorageBuffer)
            || (self.decorations.has(structure, Decoration::Block)
                && class != StorageClass::Private);
        require(
            !variable.block || !variable.ty.innermost().fields().is_empty(),
            "a block is not a structure",
        )?;
        if let Ok(initial) = self.operand(operands, 1) {
            require(initial.ty == variable.ty, "a variable's initialiser has another type")?;
            variable.initializer = initial.as_constant().cloned();
        }
        match storage {
            Storage::Input | Storage::Output => {
                return self.add_interface_variable(id, class, structure.0, variable);
            }
            Storage::Uniform | Storage::Buffer => name_uniform(&mut variable),
            _ => {}
        }
        let pointer = self.add_variable(variable);
        self.values.insert(id, pointer);
        Ok(())
    }

    fn add_interface_variable(
        &mut self,
        id: Word,
        class: StorageClass,
        structure: Word,
        mut variable: Variable,
    ) -> Result {
        let builtin = self.decorations.builtin((id, None));
        let patch = variable.qualifiers.patch
            || matches!(builtin, Some(BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner))
            || variable.ty.innermost().fields().iter().any(|f| f.qualifiers.patch);
        let arrayed = match self.shader.stage {
            Stage::TessControl => true,
            stage => {
                class == StorageClass::Input
                    && matches!(stage, Stage::TessEvaluation | Stage::Geometry)
            }
        };
        variable.qualifiers.patch = patch;
        variable.qualifiers.per_vertex = arrayed && !patch && variable.ty.is_array();
        self.note_stride((id, None), variable.qualifiers.xfb_buffer);
        if self.decorations.has((structure, Some(0)), Decoration::BuiltIn) {
            let vertices = variable.qualifiers.per_vertex.then(|| variable.ty.element_count());
            self.builtin_blocks
                .insert(id, BuiltinBlock { class, structure, vertices, vertex: None });
            return self.add_captured_builtins(structure, &variable);
        }
        variable.qualifiers.xfb_offset = variable.qualifiers.offset.take();
        let pointer = if self.decorations.has((id, None), Decoration::BuiltIn) {
            self.add_builtin((id, None), variable)?
        } else {
            let own = variable.qualifiers;
            let first = variable
                .ty
                .innermost()
                .fields()
                .first()
                .and_then(|field| field.qualifiers.location);
            let name = format!(
                "{:?}#{}.{}",
                class,
                own.location.or(first).unwrap_or(id),
                own.component.unwrap_or(0)
            );
            variable.name =
                format!("{name}.{}{}", own.index.unwrap_or(0), if patch { "p" } else { "" }).into();
            if variable.block {
                (0..variable.ty.innermost().fields().len() as u32)
                    .for_each(|member| self.note_stride((structure, Some(member)), own.xfb_buffer));
                let name = format!("#{}", own.location.or(first).unwrap_or(0));
                variable.ty = as_block(&variable.ty, &name, &|member| inherit(member, &own));
            }
            self.add_variable(variable)
        };
        self.values.insert(id, pointer);
        Ok(())
    }

    fn note_stride(&mut self, target: Target, inherited: Option<u32>) {
        let buffer = self.decorations.get(target, Decoration::XfbBuffer).or(inherited).unwrap_or(0);
        let strides = &mut self.shader.layout.xfb_strides;
        if let Some(stride) = self.decorations.get(target, Decoration::XfbStride)
            && !strides.contains(&(buffer, stride))
        {
            strides.push((buffer, stride));
        }
    }

    fn add_builtin(&mut self, target: Target, mut variable: Variable) -> Result<Expression> {
        use BuiltinVariable::{BaseInstance, BaseVertex, DrawId, InstanceId, SampleId, VertexId};
        let Some(builtin) = self.decorations.builtin(target) else {
            return invalid("a built-in is unknown");
        };
        let (builtin, name) = builtin::variable(builtin)?;
        (variable.builtin, variable.name) = (Some(builtin), name.into());
        // SPIR-V lets these be unsigned.
        let declared = variable.ty.scalar().unwrap_or(Scalar::Int);
        if matches!(builtin, VertexId | InstanceId | BaseVertex | BaseInstance | DrawId | SampleId)
        {
            variable.ty = Type::INT;
            return convert(self.add_variable(variable), declared);
        }
        Ok(self.add_variable(variable))
    }

    /// The members of `gl_PerVertex` are added as they are used, but captured ones always.
    fn add_captured_builtins(&mut self, structure: Word, block: &Variable) -> Result {
        for (member, field) in (0..).zip(block.ty.fields()) {
            if field.qualifiers.offset.is_some() && block.storage == Storage::Output {
                let pointer = BuiltinBlock {
                    class: StorageClass::Output,
                    structure,
                    vertices: None,
                    vertex: None,
                };
                let id = self.builtin_member(&pointer, member)?;
                self.shader[id].qualifiers = inherit(field.qualifiers, &block.qualifiers);
            }
        }
        Ok(())
    }

    fn builtin_member(&mut self, block: &BuiltinBlock, member: u32) -> Result<VariableId> {
        let key = (block.class, block.structure, member);
        if let Some(&id) = self.builtin_members.get(&key) {
            return Ok(id);
        }
        let structure = self.ty(block.structure)?;
        let Some(field) = structure.fields().get(member as usize) else {
            return invalid("no such member");
        };
        let ty =
            block.vertices.map_or(field.ty.clone(), |count| field.ty.clone().array(Some(count)));
        let mut variable = Variable::new("", ty, interface_storage(block.class));
        variable.qualifiers.per_vertex = block.vertices.is_some();
        self.add_builtin((block.structure, Some(member)), variable)?;
        let id = VariableId(self.shader.variables.len() as u32 - 1);
        self.builtin_members.insert(key, id);
        Ok(id)
    }

    /// `OpAccessChain`, whose result is `id`.
    pub(super) fn access_chain(&mut self, id: Word, operands: Operands) -> Result {
        let mut indices = self.operand_list(operands.from(1))?.into_iter();
        let mut pointer = match self.builtin_blocks.get(&operands.word(0)?).cloned() {
            None => self.operand(operands, 0)?,
            Some(mut block) => {
                if block.vertices.is_some() && block.vertex.is_none() {
                    block.vertex = indices.next();
                }
                let Some(member) = indices.next() else {
                    self.builtin_blocks.insert(id, block);
                    return Ok(());
                };
                let variable =
                    self.builtin_member(&block, member.as_integer().unwrap_or(-1) as u32)?;
                let whole = Expression::new(
                    self.shader[variable].ty.clone(),
                    ExpressionKind::Variable(variable),
                );
                block.vertex.into_iter().try_fold(whole, select_part)?
            }
        };
        pointer = indices.try_fold(pointer, select_part)?;
        self.values.insert(id, pointer);
        Ok(())
    }
}

/// Names a uniform after what SPIR-V matches it by in other stages.
fn name_uniform(variable: &mut Variable) {
    let qualifiers = &mut variable.qualifiers;
    if variable.block {
        qualifiers.packing = Some(Packing::Std430);
        let name =
            qualifiers.binding.map_or(variable.name.to_string(), |binding| format!("#{binding}"));
        variable.name = format!("{:?}{name}", variable.storage).into();
        variable.ty = as_block(&variable.ty, &variable.name, &|member| member);
    } else if *variable.ty.innermost() == Type::AtomicCounter {
        let (binding, offset) =
            (qualifiers.binding.get_or_insert(0), qualifiers.offset.get_or_insert(0));
        variable.name = format!("counter#{binding}+{offset}").into();
    } else if let Some(location) = qualifiers.location {
        variable.name = format!("location#{location}").into();
    }
}

/// Gives a block's structure a name, and its members the qualifiers that GLSL's would have.
fn as_block(ty: &Type, name: &str, qualify: &dyn Fn(Qualifiers) -> Qualifiers) -> Type {
    let mut fields = ty.innermost().fields().to_vec();
    fields.iter_mut().for_each(|field| field.qualifiers = qualify(field.qualifiers));
    with_innermost(ty, Type::Struct(Arc::new(Struct { name: name.into(), fields })))
}

/// The qualifiers of a member of an input or output block.
fn inherit(member: Qualifiers, block: &Qualifiers) -> Qualifiers {
    Qualifiers {
        interpolation: member.interpolation.or(block.interpolation),
        centroid: member.centroid || block.centroid,
        sample: member.sample || block.sample,
        patch: member.patch || block.patch,
        stream: member.stream.max(block.stream),
        xfb_buffer: member.xfb_buffer.or(block.xfb_buffer),
        xfb_offset: member.offset,
        offset: None,
        ..member
    }
}
