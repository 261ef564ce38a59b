//! Statements such as `layout(triangles) in;`, which describe the stage or set defaults.

use super::layout::{Id, Item};
use super::qualifiers::{Words, Written};
use super::*;
use crate::shader::Stage;
use crate::shader::ir::{Packing, Primitive, Qualifiers, StageLayout, Type};

/// What later declarations inherit.
#[derive(Default)]
pub struct Defaults {
    pub uniform: Qualifiers,
    pub buffer: Qualifiers,
    pub output: Qualifiers,
    /// Whether uniform samplers, and uniform images, take handles.
    pub bindless: [bool; 2],
    /// The offset of the next atomic counter at each binding.
    pub counter_offsets: FxHashMap<u32, u32>,
    /// The size that the per-vertex inputs, and the outputs, were declared with before any layout gave one.
    vertex_counts: [Option<u32>; 2],
}

impl Checker<'_> {
    pub(super) fn layout_statement(&mut self, qualifiers: &ast::TypeQualifier) -> Outcome {
        let written = self.qualifier_list(qualifiers)?;
        ensure!(
            self,
            self.scopes.is_global(),
            written.at,
            "a layout statement must be at global scope"
        );
        let storage = self.global_storage(&written)?;
        let interfaces = Words::IN | Words::OUT | Words::UNIFORM | Words::BUFFER;
        self.allow_only(&written, interfaces | Words::LAYOUT, "a layout statement")?;
        ensure!(
            self,
            written.has(interfaces) && written.has(Words::LAYOUT),
            written.at,
            "this statement declares nothing"
        );
        match storage {
            Storage::Input => self.input_layout(&written),
            Storage::Output => self.output_layout(&written),
            _ => written.layout.iter().try_for_each(|item| self.block_default(item, storage)),
        }
    }

    fn block_default(&mut self, item: &Item, storage: Storage) -> Outcome {
        let defaults = if storage == Storage::Uniform {
            &mut self.defaults.uniform
        } else {
            &mut self.defaults.buffer
        };
        match item.id {
            Id::Packing(packing) if packing != Packing::Std430 || storage == Storage::Buffer => {
                defaults.packing = Some(packing)
            }
            Id::RowMajor(row_major) => defaults.row_major = row_major,
            Id::Handles { images, bindless } if storage == Storage::Uniform => {
                self.defaults.bindless[usize::from(images)] = bindless;
                self.shader.layout.handle_defaults[usize::from(images)][usize::from(bindless)] =
                    true;
            }
            // Desktop drivers accept these here, to no effect.
            Id::Binding | Id::Offset if storage == Storage::Uniform && !self.language.is_es() => {}
            _ => return Err(self.misplaced(item, "the default for these blocks")),
        }
        Ok(())
    }

    /// Sets a property of the stage, which may be declared again only with the same value.
    fn settle<T: PartialEq>(
        &mut self,
        at: At,
        value: T,
        field: fn(&mut StageLayout) -> &mut Option<T>,
    ) -> Outcome {
        let field = field(&mut self.shader.layout);
        let agrees = field.as_ref().is_none_or(|old| *old == value);
        *field = Some(value);
        ensure!(self, agrees, at, "`{}` contradicts an earlier layout", self.name(at));
        Ok(())
    }

    fn positive(&self, item: &Item, most: u32) -> Outcome<u32> {
        ensure!(
            self,
            (1..=most).contains(&item.value),
            item.at,
            "`{}` must be from 1 to {most}",
            self.name(item.at)
        );
        Ok(item.value)
    }

    fn input_layout(&mut self, written: &Written) -> Outcome {
        use Primitive::*;
        let (stage, limits) = (self.language.stage, &self.options.limits);
        let mut local_size = None;
        for item in &written.layout {
            match (stage, item.id) {
                (
                    Stage::Geometry,
                    Id::Primitive(
                        primitive @ (Points | Lines | LinesAdjacency | Triangles
                        | TrianglesAdjacency),
                    ),
                ) => {
                    self.settle(item.at, primitive, |layout| &mut layout.input_primitive)?;
                    self.size_per_vertex_arrays(Storage::Input, primitive.vertices(), item.at)?;
                }
                (Stage::Vertex, Id::Views) => {
                    let count = self.positive(item, limits.max_views)?;
                    self.settle(item.at, count, |layout| &mut layout.views)?;
                }
                (Stage::Geometry, Id::Invocations) => {
                    let count = self.positive(item, limits.max_geometry_shader_invocations)?;
                    self.settle(item.at, count, |layout| &mut layout.invocations)?;
                }
                (Stage::TessEvaluation, Id::Primitive(domain @ (Triangles | Quads | Isolines))) => {
                    self.settle(item.at, domain, |layout| &mut layout.input_primitive)?;
                }
                (Stage::TessEvaluation, Id::Spacing(spacing)) => {
                    self.settle(item.at, spacing, |layout| &mut layout.spacing)?
                }
                (Stage::TessEvaluation, Id::Clockwise(order)) => {
                    self.settle(item.at, order, |layout| &mut layout.clockwise)?
                }
                (Stage::TessEvaluation, Id::PointMode) => self.shader.layout.point_mode = true,
                (Stage::Fragment, Id::EarlyFragmentTests) => {
                    self.shader.layout.early_fragment_tests = true
                }
                (Stage::Fragment, Id::PostDepthCoverage) => {
                    self.shader.layout.post_depth_coverage = true
                }
                (Stage::Fragment, Id::Interlock(kind)) => {
                    self.settle(item.at, kind, |layout| &mut layout.interlock)?
                }
                (Stage::Compute, Id::LocalSizeVariable) => {
                    self.shader.layout.local_size_variable = true
                }
                (Stage::Compute, Id::LocalSize(axis)) => {
                    let (_, size) = local_size.get_or_insert((item.at, [1; 3]));
                    size[axis] = self.positive(item, limits.max_compute_work_group_size[axis])?;
                }
                _ => return Err(self.misplaced(item, &format!("the input of a {stage} shader"))),
            }
        }
        if let Some((at, size)) = local_size {
            let most = limits.max_compute_work_group_invocations;
            let invocations = size.into_iter().fold(1, u32::saturating_mul);
            ensure!(
                self,
                invocations <= most,
                at,
                "a work group can have at most {most} invocations"
            );
            self.settle(at, size, |layout| &mut layout.local_size)?;
        }
        let layout = &self.shader.layout;
        let both = layout.local_size.is_some() && layout.local_size_variable;
        ensure!(self, !both, written.at, "a work group's size cannot be both fixed and variable");
        Ok(())
    }

    fn output_layout(&mut self, written: &Written) -> Outcome {
        use Primitive::*;
        let (stage, limits) = (self.language.stage, &self.options.limits);
        let mut defaults = self.defaults.output;
        for item in &written.layout {
            match (stage, item.id) {
                (
                    Stage::Geometry,
                    Id::Primitive(primitive @ (Points | LineStrip | TriangleStrip)),
                ) => {
                    self.settle(item.at, primitive, |layout| &mut layout.output_primitive)?;
                }
                (Stage::Geometry, Id::MaxVertices) => {
                    let count = self.below(item, limits.max_geometry_output_vertices + 1)?;
                    self.settle(item.at, count, |layout| &mut layout.max_vertices)?;
                }
                (Stage::TessControl, Id::Vertices) => {
                    let count = self.positive(item, limits.max_patch_vertices)?;
                    self.settle(item.at, count, |layout| &mut layout.patch_vertices)?;
                    self.size_per_vertex_arrays(Storage::Output, count, item.at)?;
                }
                (Stage::Fragment, Id::Blend(equations)) => {
                    self.shader.layout.blend_support |= equations
                }
                (_, id) if id != Id::XfbOffset && self.output_item(item, &mut defaults)? => {}
                _ => return Err(self.misplaced(item, &format!("the output of a {stage} shader"))),
            }
        }
        self.defaults.output = defaults;
        self.record_stride(written, &defaults)
    }

    /// Whether variables of this storage have one element for each vertex, unless they are `patch`.
    pub(super) fn is_per_vertex(&self, storage: Storage) -> bool {
        matches!(
            (self.language.stage, storage),
            (Stage::TessControl | Stage::TessEvaluation | Stage::Geometry, Storage::Input)
                | (Stage::TessControl, Storage::Output)
        )
    }

    /// The size of the per-vertex arrays of this storage, if it is known yet.
    pub(super) fn vertex_count(&self, storage: Storage) -> Option<u32> {
        match (self.language.stage, storage) {
            (Stage::Geometry, _) => self.shader.layout.input_primitive.map(Primitive::vertices),
            (_, Storage::Input) => Some(self.options.limits.max_patch_vertices),
            _ => self.shader.layout.patch_vertices,
        }
    }

    /// Checks the size that a per-vertex array is declared with, and gives the size that it has.
    pub(super) fn per_vertex_length(
        &mut self,
        storage: Storage,
        written: Option<u32>,
        at: At,
    ) -> Outcome<Option<u32>> {
        let known = self.vertex_count(storage);
        let Some(length) = written else { return Ok(known) };
        let earlier = *self.defaults.vertex_counts[usize::from(storage == Storage::Output)]
            .get_or_insert(length);
        let wanted = known.unwrap_or(earlier);
        ensure!(
            self,
            length == wanted,
            at,
            "this array has {length} elements, but there are {wanted} vertices"
        );
        Ok(written)
    }

    fn size_per_vertex_arrays(&mut self, storage: Storage, count: u32, at: At) -> Outcome {
        let earlier = self.defaults.vertex_counts[usize::from(storage == Storage::Output)]
            .replace(count)
            .unwrap_or(count);
        ensure!(
            self,
            earlier == count,
            at,
            "this layout has {count} vertices, but an earlier array has {earlier}"
        );
        let mut overrun = false;
        for variable in
            self.shader.variables.iter_mut().filter(|variable| variable.storage == storage)
        {
            if let (Type::Array(_, length @ None), true) =
                (&mut variable.ty, variable.qualifiers.per_vertex)
            {
                *length = Some(count);
                overrun |= variable.usage.highest_index >= Some(count);
                self.resized = true;
            }
        }
        ensure!(
            self,
            !overrun,
            at,
            "this layout has {count} vertices, but a higher one was already indexed"
        );
        Ok(())
    }
}
