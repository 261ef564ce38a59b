//! The default block: plain uniforms, GL state, samplers, images and atomic counters.

use std::collections::BTreeMap;

use super::layout::align;
use super::leaf::{Leaf, Path, leaves, total};
use super::shared::Shared;
use super::{
    BufferSlot, Interface, Layout, LinkOptions, LinkResult, Place, Resource, Shape, StageSet,
    Tables, TextureSlot, UniformKind, UniformSlot, Unit,
};
use crate::shader::Stage;
use crate::shader::ir::Handles;
use crate::shader::ir::{Constant, Packing, Type, Variable};

const FREE: UniformSlot =
    UniformSlot { kind: UniformKind::Free, start: 0, stride: 0, remaining: 0 };

pub(super) fn assign(
    units: &mut [Unit],
    uniforms: &[Shared],
    options: &LinkOptions,
    tables: &mut Tables,
) -> LinkResult {
    let (counters, mut plain): (Vec<&Shared>, _) = (uniforms.iter())
        .filter(|shared| !shared.variable(units).block)
        .partition(|shared| *shared.variable(units).ty.innermost() == Type::AtomicCounter);
    let limit = options.limits.max_uniform_locations;
    for shared in &plain {
        reserve(shared.variable(units), limit, &mut tables.layout.locations)?;
    }
    let has_explicit_locations = !tables.layout.locations.is_empty();
    // Applications expect to find a uniform that they gave an initial value.
    plain.retain(|shared| {
        shared.variable(units).initializer.is_some() || !shared.referenced_by(units, &[]).is_empty()
    });
    let places = allocate_all(units, &plain, &mut tables.layout.default_block);
    let mut first_free = 0;
    for (shared, place) in plain.into_iter().zip(places) {
        let place = add_uniform(units, shared, place, &mut first_free, tables)?;
        shared.set_place(units, &place);
    }
    require!(
        !has_explicit_locations || tables.layout.locations.len() <= limit as usize,
        "the uniforms need more than {limit} locations"
    );
    add_counters(units, &counters, options, tables)
}

/// Sets aside a uniform's explicit locations, whether or not it is active.
fn reserve(variable: &Variable, limit: u32, locations: &mut Vec<UniformSlot>) -> LinkResult {
    let Some(first) = variable.qualifiers.location else { return Ok(()) };
    let name = &variable.name;
    let end = first.saturating_add(total(&variable.ty, &|_| 1));
    require!(end <= limit, "uniform `{name}` does not fit in the {limit} locations");
    locations.resize(locations.len().max(end as usize), FREE);
    for slot in &mut locations[first as usize..end as usize] {
        require!(slot.kind == UniformKind::Free, "uniform `{name}` has the location of another");
        slot.kind = UniformKind::Inactive;
    }
    Ok(())
}

/// The lowest run of `count` free locations, which may extend the table.
fn find_free(locations: &[UniformSlot], first_free: &mut usize, count: usize) -> usize {
    let is_taken = |slot: &UniformSlot| slot.kind != UniformKind::Free;
    *first_free += locations[*first_free..].iter().take_while(|slot| is_taken(slot)).count();
    let mut start = *first_free;
    while let Some(taken) =
        locations[start..locations.len().min(start + count)].iter().rposition(is_taken)
    {
        start += taken + 1;
    }
    start
}

/// Makes room at the end of the default block, and gives the offset.
pub(super) fn allocate(block: &mut Vec<u8>, layout: &Layout) -> u32 {
    let offset = align(block.len() as u32, layout.alignment);
    block.resize(offset as usize + layout.size as usize, 0);
    offset
}

/// Gives each uniform its layout and its offset. Push constants hold the start of the block, so what
/// the vertex shader most likely gets anew for each draw comes first.
fn allocate_all(units: &[Unit], uniforms: &[&Shared], block: &mut Vec<u8>) -> Vec<(Layout, u32)> {
    let ty = |at: usize| &uniforms[at].variable(units).ty;
    let mut order: Vec<_> = (0..uniforms.len()).collect();
    order.sort_by_cached_key(|&at| {
        let is_vertex = uniforms[at].referenced_by(units, &[]).contains(Stage::Vertex);
        (!is_vertex, matches!(ty(at), Type::Array(..)), !matches!(ty(at), Type::Matrix { .. }))
    });
    let layout = |at: usize| match uniforms[at].variable(units).qualifiers.handles {
        Handles::Never => Layout::without_handles(ty(at), Packing::Std140, false),
        _ => Layout::new(ty(at), Packing::Std140, false),
    };
    let mut places: Vec<_> = (0..uniforms.len()).map(|at| (layout(at), 0)).collect();
    for at in order {
        places[at].1 = allocate(block, &places[at].0);
    }
    places
}

fn add_uniform(
    units: &[Unit],
    shared: &Shared,
    (layout, offset): (Layout, u32),
    first_free: &mut usize,
    tables: &mut Tables,
) -> LinkResult<Place> {
    let variable = shared.variable(units);
    let program = &mut tables.layout;
    let (sampler, image) = (program.samplers.len() as u32, program.images.len() as u32);
    if let Some(value) = &variable.initializer {
        write_constant(&mut program.default_block[offset as usize..], value, &variable.ty, &layout);
    }

    let mut explicit = variable.qualifiers.location;
    let mut binding = variable.qualifiers.binding;
    for leaf in leaves(&variable.name, &variable.ty)? {
        let (start, part) = leaf.locate(&layout);
        let (start, stride) = (offset + start, part.array_stride());
        let referenced_by = shared.referenced_by(units, &leaf.path);
        let element_stages = |element: u32| {
            let path = leaf.path.iter().copied().chain(leaf.length.map(|_| element));
            shared.referenced_by(units, &path.collect::<Path>())
        };
        let resource = Resource { referenced_by, ..leaf.resource() };
        if variable.is_state_uniform() && !leaf.ty.is_opaque() {
            let read = (0..leaf.count()).filter(|&element| !element_stages(element).is_empty());
            let entries =
                read.map(|element| (leaf.element_name(element), start + element * stride));
            program.state_uniforms.extend(entries);
            let listed = (!referenced_by.is_empty()).then_some(resource);
            tables.resources[Interface::Uniform].extend(listed);
            continue;
        }

        let mut add_textures = |list: &mut Vec<TextureSlot>, kind, ty| {
            let (first, handles) = (list.len() as u32, variable.qualifiers.handles);
            for element in 0..leaf.count() {
                list.push(TextureSlot {
                    ty,
                    unit: binding.unwrap_or(0),
                    stages: element_stages(element),
                    handle: (handles != Handles::Never).then(|| start + element * stride),
                    is_bindless: handles == Handles::Bindless,
                });
                binding = binding.map(|unit| unit + 1);
            }
            (kind, first, leaf.length.map_or(0, |_| 1))
        };
        let (kind, start, stride) = match (&leaf.ty, leaf.ty.shape()) {
            (Type::Sampler(ty), _) => {
                add_textures(&mut program.samplers, UniformKind::Sampler, *ty)
            }
            (Type::Image(ty), _) => add_textures(&mut program.images, UniformKind::Image, *ty),
            (_, Some((scalar, columns, rows))) => {
                (UniformKind::Value { scalar, columns, rows }, start, stride)
            }
            _ => return Err(super::LinkError(format!("`{}` cannot be a uniform", leaf.name))),
        };
        let slot = UniformSlot { kind, start, stride, remaining: leaf.count() };
        let location = explicit.unwrap_or_else(|| {
            find_free(&program.locations, first_free, leaf.count() as usize) as u32
        });
        explicit = explicit.map(|location| location + leaf.count());
        fill_locations(&mut program.locations, location as usize, slot);
        tables.resources[Interface::Uniform].push(Resource {
            location: Some(location),
            location_stride: 1,
            ..resource
        });
    }
    Ok(Place::Uniform { offset, layout, sampler, image })
}

fn fill_locations(locations: &mut Vec<UniformSlot>, first: usize, mut slot: UniformSlot) {
    let end = first + slot.remaining as usize;
    locations.resize(locations.len().max(end), FREE);
    for entry in &mut locations[first..end] {
        *entry = slot;
        slot.start += slot.stride;
        slot.remaining -= 1;
    }
}

pub(super) fn write_constant(bytes: &mut [u8], value: &Constant, ty: &Type, layout: &Layout) {
    for (index, member) in value.members().iter().enumerate() {
        let (offset, part) = layout.part(index as u32);
        let ty = ty.element().unwrap_or_else(|| ty.fields()[index].ty.clone());
        write_constant(&mut bytes[offset as usize..], member, &ty, part);
    }
    let Some((scalar, _, rows)) = ty.shape() else { return };
    let (size, rows) = (scalar.size() as usize, usize::from(rows));
    let stride = if let Shape::Matrix { stride, .. } = layout.shape { stride as usize } else { 0 };
    for (index, component) in value.components().iter().enumerate() {
        let offset = index / rows * stride + index % rows * size;
        bytes[offset..offset + size].copy_from_slice(&component.bits().to_le_bytes()[..size]);
    }
}

fn add_counters(
    units: &mut [Unit],
    counters: &[&Shared],
    options: &LinkOptions,
    tables: &mut Tables,
) -> LinkResult {
    let mut by_binding: BTreeMap<u32, Vec<(u32, &Shared)>> = BTreeMap::new();
    for &shared in counters {
        let qualifiers = shared.variable(units).qualifiers;
        let buffer = by_binding.entry(qualifiers.binding.unwrap_or(0)).or_default();
        buffer.push((qualifiers.offset.unwrap_or(0), shared));
    }
    for (binding, mut counters) in by_binding {
        counters.sort_by_key(|counter| counter.0);
        let buffer = tables.layout.atomic_buffers.len() as u32;
        let mut slot = BufferSlot { binding, size: 0, stages: StageSet::default() };
        let mut members = Vec::new();
        let mut end = 0;
        for (offset, shared) in counters {
            let variable = shared.variable(units);
            let name = &variable.name;
            require!(offset >= end, "atomic counter `{name}` overlaps another");
            end = offset.saturating_add(variable.ty.element_count().saturating_mul(4));
            let limit = options.limits.max_atomic_counter_buffer_size;
            require!(end <= limit, "atomic counter `{name}` is beyond the limit of {limit} bytes");
            let referenced_by = shared.referenced_by(units, &[]);
            if referenced_by.is_empty() {
                continue;
            }
            slot.size = end;
            slot.stages.0 |= referenced_by.0;
            let list = &mut tables.resources[Interface::Uniform];
            for (index, leaf) in (0..).zip(leaves(name, &variable.ty)?) {
                members.push(list.len() as u32);
                let offset = offset + index * leaf.count() * 4;
                list.push(Resource { referenced_by, ..counter_resource(&leaf, buffer, offset) });
            }
            shared.set_place(units, &Place::AtomicCounter { buffer, offset });
        }
        if !members.is_empty() {
            tables.layout.atomic_buffers.push(slot);
            tables.resources[Interface::AtomicCounterBuffer].push(slot.resource(members));
        }
    }
    Ok(())
}

fn counter_resource(leaf: &Leaf, buffer: u32, offset: u32) -> Resource {
    Resource {
        atomic_buffer: Some(buffer),
        offset: Some(offset),
        array_stride: Some(leaf.length.map_or(0, |_| 4)),
        matrix_stride: Some(0),
        ..leaf.resource()
    }
}
