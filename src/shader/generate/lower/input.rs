//! Inputs, and the built-in ones whose meaning differs between GL and Vulkan.

use rspirv::spirv::{BuiltIn, Capability, Decoration, StorageClass};

use super::expression::Values;
use super::memory::emulation;
use super::{Lowering, Place};
use crate::shader::Stage;
use crate::shader::generate::boundary::{BACK_COLOR_WORD, Hidden};
use crate::shader::generate::build::{Pointer, Shape, Value};
use crate::shader::generate::{Role, VERTICES_PER_POINT};
use crate::shader::ir::{BuiltinVariable, Scalar, Type, VariableId};

/// The inputs that are the same in both.
const PLAIN_INPUTS: [(BuiltinVariable, BuiltIn); 23] = [
    (BuiltinVariable::PrimitiveId, BuiltIn::PrimitiveId),
    (BuiltinVariable::InvocationId, BuiltIn::InvocationId),
    (BuiltinVariable::PatchVerticesIn, BuiltIn::PatchVertices),
    (BuiltinVariable::TessLevelOuter, BuiltIn::TessLevelOuter),
    (BuiltinVariable::TessLevelInner, BuiltIn::TessLevelInner),
    (BuiltinVariable::TessCoord, BuiltIn::TessCoord),
    (BuiltinVariable::Layer, BuiltIn::Layer),
    (BuiltinVariable::ViewportIndex, BuiltIn::ViewportIndex),
    (BuiltinVariable::ViewId, BuiltIn::ViewIndex),
    (BuiltinVariable::FrontFacing, BuiltIn::FrontFacing),
    (BuiltinVariable::SampleId, BuiltIn::SampleId),
    (BuiltinVariable::SamplePosition, BuiltIn::SamplePosition),
    (BuiltinVariable::SampleMask, BuiltIn::SampleMask),
    (BuiltinVariable::HelperInvocation, BuiltIn::HelperInvocation),
    (BuiltinVariable::NumWorkGroups, BuiltIn::NumWorkgroups),
    (BuiltinVariable::WorkGroupId, BuiltIn::WorkgroupId),
    (BuiltinVariable::LocalInvocationId, BuiltIn::LocalInvocationId),
    (BuiltinVariable::GlobalInvocationId, BuiltIn::GlobalInvocationId),
    (BuiltinVariable::LocalInvocationIndex, BuiltIn::LocalInvocationIndex),
    (BuiltinVariable::NumSubgroups, BuiltIn::NumSubgroups),
    (BuiltinVariable::SubgroupId, BuiltIn::SubgroupId),
    (BuiltinVariable::SubgroupSize, BuiltIn::SubgroupSize),
    (BuiltinVariable::SubgroupInvocation, BuiltIn::SubgroupLocalInvocationId),
];

impl<'a> Lowering<'a> {
    /// A built-in variable of SPIR-V, declared at first use with all that it needs.
    pub(super) fn spirv_builtin(
        &mut self,
        builtin: BuiltIn,
        class: StorageClass,
        shape: Shape,
    ) -> Pointer<'a> {
        let code = self.code;
        if let Some(known) =
            self.builtins.iter().find(|known| (known.0, known.1) == (builtin, class))
        {
            return code.pointer(known.2);
        }
        let global = code.interface(class, shape);
        code.decorate(global, Decoration::BuiltIn, Some(builtin as u32));
        let fragment_input = self.shader.stage == Stage::Fragment && class == StorageClass::Input;
        let decoration = match builtin {
            BuiltIn::Position => Some(Decoration::Invariant),
            BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner => Some(Decoration::Patch),
            _ => (fragment_input && shape.numeric().0.is_integer()).then_some(Decoration::Flat),
        };
        if let Some(decoration) = decoration {
            code.decorate(global, decoration, None);
        }
        if let Some(capability) = capability_of(builtin, self.runs_as()) {
            code.require(capability);
        }
        self.generated.reads_draw_numbers |= class == StorageClass::Input
            && matches!(
                builtin,
                BuiltIn::VertexIndex
                    | BuiltIn::BaseVertex
                    | BuiltIn::DrawIndex
                    | BuiltIn::PrimitiveId
            );
        self.builtins.push((builtin, class, global));
        code.pointer(global)
    }

    pub(super) fn read(&mut self, builtin: BuiltIn, shape: Shape) -> Value<'a> {
        self.spirv_builtin(builtin, StorageClass::Input, shape).load()
    }

    pub(super) fn input(&mut self, id: VariableId) -> Place<'a> {
        let variable = &self.shader[id];
        if let Some(value) = variable.builtin.and_then(|builtin| self.emulated_input(builtin, id)) {
            return Place::Value(value);
        }
        if variable.builtin == Some(BuiltinVariable::LastFragData) {
            return Place::Pointer(self.code.pointer(self.global(id)));
        }
        match PLAIN_INPUTS.iter().find(|row| Some(row.0) == variable.builtin) {
            Some(&(_, builtin)) => {
                let shape = self.code.shape_of(&variable.ty);
                Place::Pointer(self.spirv_builtin(builtin, StorageClass::Input, shape))
            }
            None => Place::Varying(Box::new(self.varying(StorageClass::Input, id, &variable.ty))),
        }
    }

    fn emulated_input(&mut self, builtin: BuiltinVariable, id: VariableId) -> Option<Value<'a>> {
        use BuiltinVariable::*;
        let code = self.code;
        if self.key.role.is_computed()
            && let Some(value) = self.computed_input(builtin)
        {
            return Some(value);
        }
        Some(match builtin {
            PrimitiveId if self.key.role == Role::Replay => {
                self.receive_hidden(Hidden::PrimitiveId)
            }
            PrimitiveId if !self.target.geometry_shader && self.shader.stage == Stage::Fragment => {
                code.int(0)
            }
            ViewId if self.key.role.is_computed() => code.uint(0),
            Layer if self.job.pipeline.has_views() => code.int(0),
            VertexId => self.vertex_id(),
            InstanceId => self.instance_id(),
            BaseInstance => self.base_instance(),
            BaseVertex => {
                let offset = emulation!(self, vertex_id_offset, Shape::INT);
                (self.read(BuiltIn::BaseVertex, Shape::INT) + offset)
                    * emulation!(self, indexed, Shape::INT)
            }
            DrawId => {
                self.read(BuiltIn::DrawIndex, Shape::INT) + emulation!(self, draw_id, Shape::INT)
            }
            Color | SecondaryColor if self.shader.stage == Stage::Fragment => {
                self.two_sided_color(id)?
            }
            FragCoord => self.fragment_coordinate(),
            PointCoord => self.point_coordinate(),
            SampleId if !self.key.multisample => code.int(0),
            SamplePosition if !self.key.multisample => code.float(0.5).splat(2),

            LocalGroupSize => code.vector(&self.local_size().map(|size| code.uint(size))),
            SubgroupSize if self.is_alone() => code.uint(1),
            SubgroupInvocation if self.is_alone() => code.uint(0),
            SubgroupEqMask => self.subgroup_mask(BuiltIn::SubgroupEqMask, id),
            SubgroupGeMask => self.subgroup_mask(BuiltIn::SubgroupGeMask, id),
            SubgroupGtMask => self.subgroup_mask(BuiltIn::SubgroupGtMask, id),
            SubgroupLeMask => self.subgroup_mask(BuiltIn::SubgroupLeMask, id),
            SubgroupLtMask => self.subgroup_mask(BuiltIn::SubgroupLtMask, id),
            _ => return None,
        })
    }

    /// The vertex's number, counting each corner of an expanded point.
    pub(super) fn streamed_vertex(&mut self) -> Value<'a> {
        self.read(BuiltIn::VertexIndex, Shape::INT) + emulation!(self, vertex_id_offset, Shape::INT)
    }

    fn vertex_id(&mut self) -> Value<'a> {
        let vertex = self.streamed_vertex();
        if !self.key.expands_points {
            return vertex;
        }
        vertex / VERTICES_PER_POINT + emulation!(self, first_vertex, Shape::INT)
    }

    fn instance_id(&mut self) -> Value<'a> {
        self.read(BuiltIn::InstanceIndex, Shape::INT) - self.base_instance()
    }

    fn base_instance(&mut self) -> Value<'a> {
        match self.target.draw_parameters {
            true => self.read(BuiltIn::BaseInstance, Shape::INT),
            false => emulation!(self, base_instance, Shape::INT),
        }
    }

    /// Whether the device has no subgroups in this stage.
    pub(super) fn is_alone(&self) -> bool {
        self.target.subgroup_stages >> self.runs_as() as u8 & 1 == 0
    }

    fn subgroup_mask(&mut self, mask: BuiltIn, id: VariableId) -> Value<'a> {
        let words = if self.is_alone() {
            let own = !matches!(mask, BuiltIn::SubgroupGtMask | BuiltIn::SubgroupLtMask);
            self.code.vector(&[own.into(), 0, 0, 0].map(|word| self.code.uint(word)))
        } else {
            self.read(mask, Shape::vector(Scalar::Uint, 4))
        };
        match self.shader[id].ty {
            Type::Vector(scalar, _) => words.cast(scalar),
            _ => words.slice(0, 2).cast(Scalar::Uint64),
        }
    }

    /// `None` if the front colour serves both faces.
    fn two_sided_color(&mut self, id: VariableId) -> Option<Value<'a>> {
        let front = self.varying(StorageClass::Input, id, &Type::VEC4);
        let mut back = front.clone();
        back.word.constant = BACK_COLOR_WORD;
        back.is_connected().then(|| {
            let [front, back] = [front, back].map(|side| self.load_varying(&side, None));
            self.read(BuiltIn::FrontFacing, Shape::BOOL).select(front, back)
        })
    }

    fn fragment_coordinate(&mut self) -> Value<'a> {
        let (layout, position) = (&self.shader.layout, self.read(BuiltIn::FragCoord, Shape::VEC4));
        if !layout.origin_upper_left && !layout.pixel_center_integer && !self.key.depth_clamp {
            return position;
        }
        let mut parts: Values = position.members();
        if let Some(depth) = self.fragment.depth {
            parts[2] = self.code.pointer(depth).load();
        }
        if layout.origin_upper_left {
            parts[1] = emulation!(self, framebuffer_height, Shape::FLOAT) - parts[1];
        }
        if layout.pixel_center_integer {
            parts[..2].iter_mut().for_each(|part| *part = *part - 0.5);
        }
        self.code.vector(&parts)
    }

    /// Vulkan's coordinate grows with the row number, and GL's rows start at the bottom.
    pub(super) fn point_coordinate(&mut self) -> Value<'a> {
        let coordinate = match self.key.expands_points {
            true => self.receive_hidden(Hidden::PointCoordinate),
            false => self.read(BuiltIn::PointCoord, Shape::VEC2),
        };
        if self.key.point_origin_lower_left {
            return coordinate;
        }
        self.code.vector(&[coordinate.member(0), coordinate.member(1).subtracted_from(1.0)])
    }
}

fn capability_of(builtin: BuiltIn, stage: Stage) -> Option<Capability> {
    use BuiltIn::*;
    Some(match (builtin, stage) {
        (BaseVertex | BaseInstance | DrawIndex, _) => Capability::DrawParameters,
        (ClipDistance, _) => Capability::ClipDistance,
        (CullDistance, _) => Capability::CullDistance,
        (PointSize, Stage::TessEvaluation) => Capability::TessellationPointSize,
        (PointSize, Stage::Geometry) => Capability::GeometryPointSize,
        (Layer | ViewportIndex, Stage::Vertex | Stage::TessEvaluation) => {
            Capability::ShaderViewportIndexLayerEXT
        }
        (ViewIndex, _) => Capability::MultiView,
        (ViewportIndex, _) => Capability::MultiViewport,
        (Layer | PrimitiveId, Stage::Fragment) => Capability::Geometry,
        (SampleId | SamplePosition, _) => Capability::SampleRateShading,
        (FragStencilRefEXT, _) => Capability::StencilExportEXT,
        (SubgroupSize | SubgroupLocalInvocationId | NumSubgroups | SubgroupId, _) => {
            Capability::GroupNonUniform
        }
        (SubgroupEqMask | SubgroupGeMask | SubgroupGtMask | SubgroupLeMask | SubgroupLtMask, _) => {
            Capability::GroupNonUniformBallot
        }
        _ => return None,
    })
}
