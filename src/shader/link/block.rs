//! Uniform blocks and shader storage blocks.

use super::declaration::{describe, shared_name};
use super::leaf::{Leaf, block_elements, is_aggregate, leaves};
use super::shared::Shared;
use super::{
    BufferSlot, Interface, Layout, LinkOptions, LinkResult, Place, Resource, Shape, StageSet,
    Tables, Unit,
};
use crate::shader::ir::{Packing, Storage, Type, Variable};

impl BufferSlot {
    pub(super) fn resource(self, members: Vec<u32>) -> Resource {
        Resource {
            binding: Some(self.binding),
            size: Some(self.size),
            members,
            referenced_by: self.stages,
            ..Resource::default()
        }
    }
}

pub(super) fn assign(
    units: &mut [Unit],
    globals: &[Shared],
    options: &LinkOptions,
    tables: &mut Tables,
) -> LinkResult {
    for shared in globals {
        let variable = shared.variable(units);
        // Only a packed block may be left out for being unused.
        let is_packed = variable.qualifiers.packing == Some(Packing::Packed);
        if variable.block && !(is_packed && shared.referenced_by(units, &[]).is_empty()) {
            let place = add_block(units, shared, options, tables)?;
            shared.set_place(units, &place);
        }
    }
    Ok(())
}

fn add_block(
    units: &[Unit],
    shared: &Shared,
    options: &LinkOptions,
    tables: &mut Tables,
) -> LinkResult<Place> {
    let variable = shared.variable(units);
    let limits = &options.link_limits;
    let (slots, blocks, variables, max_size, max_blocks) = match variable.storage {
        Storage::Buffer => (
            &mut tables.layout.storage_blocks,
            Interface::StorageBlock,
            Interface::BufferVariable,
            limits.max_shader_storage_block_size,
            limits.max_combined_shader_storage_blocks,
        ),
        _ => (
            &mut tables.layout.uniform_blocks,
            Interface::UniformBlock,
            Interface::Uniform,
            limits.max_uniform_block_size,
            limits.max_combined_uniform_blocks,
        ),
    };
    let packing = variable.qualifiers.packing.unwrap_or(Packing::Shared);
    let layout = Layout::new(variable.ty.innermost(), packing, false);
    let what = describe(variable);
    require!(layout.size <= max_size, "{what} is larger than the limit of {max_size} bytes");
    require!(variable.ty.element_count() <= max_blocks, "{what} has over {max_blocks} elements");

    let index = slots.len() as u32;
    let elements = block_elements(&variable.ty);
    let first_member = tables.resources[variables].len() as u32;
    for (leaf, top_level_array) in members(variable, &layout)? {
        let mut path = leaf.path.clone();
        if top_level_array.is_some_and(|(_, stride)| stride != 0) {
            path[1] = super::reach::ANY;
        }
        let stages = elements.iter().flat_map(|(_, element)| {
            shared.referenced_by(units, &[&element[..], &path].concat()).iter()
        });
        tables.resources[variables].push(Resource {
            block: Some(index),
            top_level_array,
            referenced_by: StageSet::from_iter(stages),
            ..member_resource(&leaf, &layout)
        });
    }
    let members: Vec<u32> = (first_member..tables.resources[variables].len() as u32).collect();
    for (element, (subscripts, path)) in (0..).zip(&elements) {
        let slot = BufferSlot {
            binding: variable.qualifiers.binding.map_or(0, |first| first + element),
            size: layout.size,
            stages: shared.referenced_by(units, path),
        };
        slots.push(slot);
        let name = format!("{}{subscripts}", shared_name(variable));
        let size = Some(layout.size.next_multiple_of(16));
        tables.resources[blocks].push(Resource { name, size, ..slot.resource(members.clone()) });
    }
    Ok(Place::Block { index, layout })
}

/// The length and stride of a storage block's member.
type TopLevelArray = Option<(u32, u32)>;

/// Of an array of aggregates that is a member of a storage block, only the first element is listed.
fn members(block: &Variable, layout: &Layout) -> LinkResult<Vec<(Leaf, TopLevelArray)>> {
    let is_storage = block.storage == Storage::Buffer;
    let mut found = Vec::new();
    for (index, member) in (0..).zip(block.ty.innermost().fields()) {
        let name = match &*block.name {
            "" => member.name.to_string(),
            _ => format!("{}.{}", shared_name(block), member.name),
        };
        let (listed, top_level) = match &member.ty {
            Type::Array(element, length) if is_storage && is_aggregate(element) => {
                let stride = layout.part(index).1.array_stride();
                (Type::Array(element.clone(), Some(1)), (length.unwrap_or(0), stride))
            }
            ty => (ty.clone(), (1, 0)),
        };
        for mut leaf in leaves(&name, &listed)? {
            leaf.path.insert(0, index);
            found.push((leaf, is_storage.then_some(top_level)));
        }
    }
    Ok(found)
}

fn member_resource(leaf: &Leaf, block: &Layout) -> Resource {
    let (offset, layout) = leaf.locate(block);
    let (matrix_stride, row_major) = match layout.part(0).1.shape {
        Shape::Matrix { stride, row_major } => (stride, row_major),
        _ => (0, false),
    };
    Resource {
        offset: Some(offset),
        array_stride: Some(layout.array_stride()),
        matrix_stride: Some(matrix_stride),
        row_major,
        ..leaf.resource()
    }
}
