//! The locations that inputs and outputs take, and their lists in the reflection.

use rustc_hash::FxHashMap;

use super::declaration::{describe, interpolation, shared_name};
use super::leaf::{leaves, total};
use super::stage::is_per_vertex_member;
use super::{Interface, LinkOptions, LinkResult, Resource, Resources, StageSet, Unit};
use crate::shader::ir::{
    Interpolation, Qualifiers, Scalar, Shader, Stage, Storage, Type, Variable,
};

/// The type that one vertex has of an input or output.
pub(super) fn vertex_type(variable: &Variable) -> &Type {
    match &variable.ty {
        Type::Array(element, _) if variable.qualifiers.per_vertex => element,
        ty => ty,
    }
}

/// The locations of a varying, of which a 64-bit vector with three or four components takes two.
pub(super) fn varying_locations(ty: &Type) -> u32 {
    total(ty, &|basic| {
        let (scalar, columns, rows) = basic.with_handles().shape().unwrap_or((Scalar::Float, 1, 1));
        u32::from(columns) * (u32::from(rows) * scalar.size()).div_ceil(16)
    })
}

/// The locations of a vertex attribute, where every vector takes one.
pub(super) fn attribute_locations(ty: &Type) -> u32 {
    total(ty, &|basic| basic.shape().map_or(1, |(_, columns, _)| columns.into()))
}

/// The location of each member of the first block of a variable, where it has one.
pub(super) fn member_locations(block: &Variable) -> Vec<Option<u32>> {
    let mut next = block.qualifiers.location;
    let members = block.ty.innermost().fields().iter().map(|member| {
        let location = member.qualifiers.location.or(next);
        next = location.map(|location| location.saturating_add(varying_locations(&member.ty)));
        location
    });
    members.collect()
}

/// What variables that share a location must have in common.
#[derive(Clone, Copy, PartialEq)]
struct Class {
    float: bool,
    size: u32,
    sampling: (Interpolation, bool, bool),
}

/// The components in use at each location of one interface.
pub(super) struct Occupancy {
    limit: u32,
    /// By location, and by dual-source index or whether it is of a patch.
    taken: FxHashMap<(u32, u32), (u8, Class)>,
}

impl Occupancy {
    pub fn new(limit: u32) -> Occupancy {
        Occupancy { limit, taken: FxHashMap::default() }
    }

    /// The error completes a sentence about the variable.
    pub fn claim(
        &mut self,
        location: u32,
        ty: &Type,
        qualifiers: &Qualifiers,
    ) -> Result<(), String> {
        if location.saturating_add(varying_locations(ty)) > self.limit {
            return Err(format!("does not fit in the {} locations", self.limit));
        }
        self.claim_from(&mut { location }, ty, qualifiers)
    }

    fn claim_from(&mut self, next: &mut u32, ty: &Type, of: &Qualifiers) -> Result<(), String> {
        for _ in 0..ty.element_count() {
            for field in ty.innermost().fields() {
                self.claim_from(next, &field.ty, of)?;
            }
            let Some((scalar, columns, rows)) = ty.innermost().with_handles().shape() else {
                continue;
            };
            let sampling = (interpolation(of), of.centroid, of.sample);
            let class = Class { float: scalar.is_float(), size: scalar.size(), sampling };
            let words = u32::from(rows) * scalar.size() / 4;
            let mask = ((1u32 << words) - 1) << of.component.unwrap_or(0).min(3);
            for _ in 0..columns {
                for part in [mask & 15, mask >> 4].into_iter().filter(|&part| part != 0) {
                    let space = of.index.unwrap_or(of.patch.into());
                    let (used, known) = self.taken.entry((*next, space)).or_insert((0, class));
                    if *used & part as u8 != 0 {
                        return Err(format!("overlaps another at location {next}"));
                    } else if *known != class {
                        return Err(format!("shares location {next} with one of another kind"));
                    }
                    *used |= part as u8;
                    *next += 1;
                }
            }
        }
        Ok(())
    }
}

/// Checks the explicit locations of a stage's varyings.
pub(super) fn check_varyings(shader: &Shader, options: &LinkOptions) -> LinkResult {
    if shader.spirv {
        // Compilers have numbered outputs that are only captured without regard to the others.
        return Ok(());
    }
    let limits = options.limits.stage(shader.stage);
    let interfaces = [
        (Storage::Input, Stage::Vertex, limits.max_input_components),
        (Storage::Output, Stage::Fragment, limits.max_output_components),
    ];
    for (storage, _, components) in interfaces.into_iter().filter(|row| row.1 != shader.stage) {
        let mut occupancy = Occupancy::new(components / 4);
        let is_varying = |found: &&Variable| found.storage == storage && found.builtin.is_none();
        for variable in shader.variables.iter().filter(is_varying) {
            if let Err(fault) = claim_varying(&mut occupancy, variable) {
                require!(false, "the {} shader's {} {fault}", shader.stage, describe(variable));
            }
        }
    }
    Ok(())
}

fn claim_varying(occupancy: &mut Occupancy, variable: &Variable) -> Result<(), String> {
    let ty = vertex_type(variable);
    if !variable.block {
        let location = variable.qualifiers.location;
        return location.map_or(Ok(()), |first| occupancy.claim(first, ty, &variable.qualifiers));
    }
    let stride = varying_locations(ty.innermost());
    for (member, location) in ty.innermost().fields().iter().zip(member_locations(variable)) {
        let Some(location) = location else { continue };
        for element in 0..ty.element_count() {
            let first = location.saturating_add(element.saturating_mul(stride));
            occupancy.claim(first, &member.ty, &member.qualifiers)?;
        }
    }
    Ok(())
}

/// Lists the inputs of the first stage and the outputs of the last.
pub(super) fn list_inputs_and_outputs(
    first: &Unit,
    last: &Unit,
    options: &LinkOptions,
    resources: &mut Resources,
) -> LinkResult {
    let ends = [
        (first, Storage::Input, Interface::Input, Stage::Vertex),
        (last, Storage::Output, Interface::Output, Stage::Fragment),
    ];
    for (unit, storage, interface, end_of_pipeline) in ends {
        let stage = unit.shader.stage;
        // Another program may match any varying that a separable one declares.
        let open = options.requests.separable && stage != end_of_pipeline;
        for (id, variable) in unit.variables().filter(|(_, found)| found.storage == storage) {
            if unit.is_active(id) || (open && variable.builtin.is_none()) {
                list_variable(variable, stage, &mut resources[interface])?;
            }
        }
    }
    Ok(())
}

fn list_variable(variable: &Variable, stage: Stage, list: &mut Vec<Resource>) -> LinkResult {
    let qualifiers = &variable.qualifiers;
    let mut parts = Vec::new();
    if variable.block {
        let named = !variable.name.is_empty();
        let prefix = if named { format!("{}.", shared_name(variable)) } else { String::new() };
        let members = variable.ty.innermost().fields().iter().zip(member_locations(variable));
        for (member, location) in members {
            parts.push((
                format!("{prefix}{}", member.name),
                &member.ty,
                &member.qualifiers,
                location,
            ));
        }
    } else if qualifiers.per_vertex && is_per_vertex_member(variable) {
        let name = format!("gl_PerVertex.{}", variable.name);
        parts.push((name, vertex_type(variable), qualifiers, None));
    } else {
        let location = qualifiers.location.filter(|_| variable.builtin.is_none());
        parts.push((variable.name.to_string(), &variable.ty, qualifiers, location));
    }

    let is_attribute = stage == Stage::Vertex && variable.storage == Storage::Input;
    let is_color = stage == Stage::Fragment && variable.storage == Storage::Output;
    let locations = if is_attribute { attribute_locations } else { varying_locations };
    let counts_vertices = qualifiers.per_vertex && !variable.block;
    for (name, ty, qualifiers, first) in parts {
        let mut used = 0u32;
        for leaf in leaves(&name, ty)? {
            // The vertices of a per-vertex array all have the same locations.
            let whole_vertex = counts_vertices && leaf.path.is_empty();
            if counts_vertices {
                used %= locations(vertex_type(variable)).max(1);
            }
            let stride = locations(&leaf.ty);
            list.push(Resource {
                location: first.map(|first| first.saturating_add(used)),
                location_stride: if whole_vertex { 0 } else { stride },
                component: qualifiers.component.unwrap_or(0),
                location_index: first.filter(|_| is_color).map(|_| qualifiers.index.unwrap_or(0)),
                patch: qualifiers.patch,
                referenced_by: StageSet::from_iter([stage]),
                ..leaf.resource()
            });
            used = used.saturating_add(stride.saturating_mul(leaf.count()));
        }
    }
    Ok(())
}
