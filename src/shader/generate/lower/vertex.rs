//! The outputs of the stages before the rasteriser.
//!
//! A shader writes private copies of its outputs, which are published when a vertex is complete.
//! Only a tessellation control shader, whose invocations share their outputs, writes them directly.

use rspirv::spirv::{BuiltIn, Capability, Op, StorageClass};

use super::expression::Values;
use super::memory::emulation;
use super::{Lowering, Place};
use crate::shader::Stage;
use crate::shader::generate::boundary::Hidden;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::generate::{Role, find_builtin, last_vertex_stage, makes_points};
use crate::shader::ir::{BuiltinVariable, Storage, VariableId};

impl<'a> Lowering<'a> {
    pub(super) fn control_output(&mut self, id: VariableId) -> Place<'a> {
        let (code, variable) = (self.code, &self.shader[id]);
        let level = match variable.builtin {
            Some(BuiltinVariable::TessLevelOuter) => BuiltIn::TessLevelOuter,
            Some(BuiltinVariable::TessLevelInner) => BuiltIn::TessLevelInner,
            Some(BuiltinVariable::BoundingBox) => {
                return Place::Pointer(code.pointer(self.global(id)));
            }
            _ => {
                return Place::Varying(Box::new(self.varying(
                    StorageClass::Output,
                    id,
                    &variable.ty,
                )));
            }
        };
        Place::Pointer(self.spirv_builtin(level, StorageClass::Output, code.shape_of(&variable.ty)))
    }

    pub(super) fn default_tessellation_levels(&mut self) {
        let outer = emulation!(self, tessellation_outer, Shape::VEC4);
        self.write_array(BuiltIn::TessLevelOuter, &outer.members());
        let inner = emulation!(self, tessellation_inner, Shape::VEC2);
        self.write_array(BuiltIn::TessLevelInner, &inner.members());
    }

    pub(super) fn write(&mut self, builtin: BuiltIn, value: Value<'a>) {
        self.spirv_builtin(builtin, StorageClass::Output, value.shape).store(value);
    }

    fn write_array(&mut self, builtin: BuiltIn, elements: &[Value<'a>]) {
        let shape = self.code.array(Shape::FLOAT, elements.len() as u32);
        let array = self.spirv_builtin(builtin, StorageClass::Output, shape);
        (0..).zip(elements).for_each(|(index, &element)| array.member(index).store(element));
    }

    /// The value of a built-in output, if the shader uses it.
    pub(super) fn written(&mut self, builtin: BuiltinVariable) -> Option<Value<'a>> {
        let id = find_builtin(self.shader, Storage::Output, builtin)?;
        Some(self.code.pointer(self.global(id)).load())
    }

    pub(super) fn emit_vertex(&mut self, stream: u32) {
        let (code, slot) = (self.code, stream as usize % self.emitters.len());
        let known = self.emitters[slot];
        let emitter = known.unwrap_or_else(|| {
            code.function(&[], None, || {
                if !self.key.role.is_computed() {
                    self.publish_vertex(stream);
                    self.stream_instruction(stream, [Op::EmitVertex, Op::EmitStreamVertex]);
                } else if stream == 0 {
                    self.store_emitted_vertex();
                }
            })
        });
        self.emitters[slot] = Some(emitter);
        code.call(emitter, &[]);
    }

    /// The first of two instructions for stream 0, and the second for any other.
    pub(super) fn stream_instruction(&self, stream: u32, [plain, streamed]: [Op; 2]) {
        if stream == 0 {
            return self.code.effect(Intrinsic::Plain(plain), &[]);
        }
        self.code.require(Capability::GeometryStreams);
        self.code.effect(Intrinsic::Plain(streamed), &[self.code.uint(stream)]);
    }

    /// An output as it leaves the stage.
    pub(super) fn output_value(&mut self, id: VariableId, is_last_stage: bool) -> Value<'a> {
        use BuiltinVariable::{BackColor, BackSecondaryColor, FrontColor, FrontSecondaryColor};
        let value = self.code.pointer(self.global(id)).load();
        let is_color = matches!(
            self.shader[id].builtin,
            Some(FrontColor | BackColor | FrontSecondaryColor | BackSecondaryColor)
        );
        if is_color && is_last_stage && self.key.clamp_vertex_color {
            value.clamp(0.0, 1.0)
        } else {
            value
        }
    }

    pub(super) fn publish_vertex(&mut self, stream: u32) {
        let last = last_vertex_stage(self.job.pipeline.stages);
        let rasterised = last.is_some_and(|last| last.shader.stage == self.shader.stage);
        for (id, variable) in (0..).map(VariableId).zip(&self.shader.variables) {
            if !self.job.outputs.outputs.contains_key(&id) {
                continue;
            }
            let value = self.output_value(id, rasterised);
            let mut varying = self.varying(StorageClass::Output, id, &variable.ty);
            varying.stream = stream;
            self.store_varying(&varying, value);
        }
        if rasterised && stream == 0 {
            self.feed_rasteriser();
        }
        // Vulkan wants a size for the points of every stream.
        let can_size = self.runs_as() == Stage::Vertex || self.target.geometry_point_size;
        if rasterised && can_size && (self.key.points || makes_points(self.shader)) {
            let size = self.point_size();
            self.write(BuiltIn::PointSize, size);
        }
    }

    fn feed_rasteriser(&mut self) {
        let code = self.code;
        let position =
            self.written(BuiltinVariable::Position).unwrap_or_else(|| code.zero(Shape::VEC4));
        let placed = match self.key {
            key if key.expands_points => self.point_corner(position),
            key if key.wide_lines || key.line_stipple => self.line_vertex(position),
            _ => position,
        };
        let placed = self.with_device_depth(placed);
        self.write(BuiltIn::Position, placed);
        if self.key.fades_points {
            let (size, _) = self.wanted_point_size();
            let threshold = emulation!(self, point_fade_threshold, Shape::FLOAT);
            let share = size.less(threshold).select(size.max(0.0) / threshold, 1.0);
            self.send(Hidden::PointFade, share * share);
        }
        let distances = self.clip_distances(position);
        if !distances.is_empty() && self.target.clip_distance {
            self.write_array(BuiltIn::ClipDistance, &distances);
        } else if !distances.is_empty() {
            let shape = code.array(Shape::FLOAT, distances.len() as u32);
            self.send(Hidden::ClipDistances, code.compose(shape, &distances));
        }
        if let Some(distances) = self.written(BuiltinVariable::CullDistance) {
            self.write_array(BuiltIn::CullDistance, &distances.members());
        }
        for (variable, builtin) in [
            (BuiltinVariable::Layer, BuiltIn::Layer),
            (BuiltinVariable::ViewportIndex, BuiltIn::ViewportIndex),
            (BuiltinVariable::PrimitiveId, BuiltIn::PrimitiveId),
        ] {
            let is_passed_on = self.key.role != Role::Replay
                || (builtin == BuiltIn::ViewportIndex && self.target.vertex_layer);
            let is_the_view = builtin == BuiltIn::Layer && self.job.pipeline.has_views();
            if let Some(value) = self.written(variable).filter(|_| is_passed_on && !is_the_view) {
                self.write(builtin, value);
            }
        }
    }

    /// The size that is asked for, and whether the shader chose it.
    fn wanted_point_size(&mut self) -> (Value<'a>, bool) {
        if self.key.program_point_size
            && let Some(size) = self.written(BuiltinVariable::PointSize)
        {
            return (size, true);
        }
        (emulation!(self, point_size, Shape::FLOAT), false)
    }

    pub(super) fn point_size(&mut self) -> Value<'a> {
        let (mut size, chosen) = self.wanted_point_size();
        if self.key.fades_points {
            size = size.max(emulation!(self, point_fade_threshold, Shape::FLOAT));
        } else if !chosen {
            return size;
        }
        let range = emulation!(self, point_size_range, Shape::VEC2);
        size.clamp(range.member(0), range.member(1))
    }

    /// The distance to each enabled plane. One that the shader has no value for is left out, or is
    /// zero where the fragment shader expects it.
    fn clip_distances(&mut self, position: Value<'a>) -> Values<'a> {
        let (code, enabled) = (self.code, self.key.clip_planes);
        let planes = (0..8).filter(|plane| enabled >> plane & 1 == 1);
        if enabled == 0 {
            Values::new()
        } else if let Some(written) = self.written(BuiltinVariable::ClipDistance) {
            let distance = |plane| match plane < code.member_count(written.shape) {
                true => Some(written.member(plane)),
                false => (!self.target.clip_distance).then(|| code.float(0.0)),
            };
            planes.filter_map(distance).collect()
        } else if let Some(vertex) = self.written(BuiltinVariable::ClipVertex) {
            planes
                .map(|plane| vertex.dot(emulation!(self, eye_clip_planes + 4 * plane, Shape::VEC4)))
                .collect()
        } else {
            planes
                .map(|plane| position.dot(emulation!(self, clip_planes + 4 * plane, Shape::VEC4)))
                .collect()
        }
    }
}
