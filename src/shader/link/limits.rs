//! The limits on how much of each resource a stage or a program uses.

use super::leaf::{saturating_sum, total, words};
use super::{BufferSlot, Interface, Layout, LinkOptions, LinkResult, Tables, TextureSlot, Unit};
use crate::shader::ir::Handles;
use crate::shader::ir::{Packing, Stage, Storage, Type, Variable};

fn check(user: &dyn std::fmt::Display, what: &str, used: u32, limit: u32) -> LinkResult {
    require!(used <= limit, "the {user} uses too many {what}: {used}, and the limit is {limit}");
    Ok(())
}

/// The sum of `weight` over the stage's active variables of one storage, blocks left out.
fn sum_active(unit: &Unit, storage: Storage, weight: &dyn Fn(&Variable) -> u32) -> u32 {
    let counts = |variable: &Variable| variable.storage == storage && !variable.block;
    let active = unit.variables().filter(|(id, variable)| unit.is_active(*id) && counts(variable));
    saturating_sum(active.map(|(_, variable)| weight(variable)))
}

/// The limits that follow from types alone. They come first, since they bound the later work.
pub(super) fn check_declarations(units: &[Unit], options: &LinkOptions) -> LinkResult {
    let limits = &options.limits;
    let mut all_counters = 0u32;
    for unit in units {
        let user = format!("{} shader", unit.shader.stage);
        let own = limits.stage(unit.shader.stage);
        let count = |test: fn(&Type) -> bool| {
            let units = |variable: &Variable| match variable.qualifiers.handles {
                Handles::Bindless => 0,
                _ => total(&variable.ty, &|basic| test(basic).into()),
            };
            sum_active(unit, Storage::Uniform, &units)
        };
        let all_words = sum_active(unit, Storage::Uniform, &|variable| words(&variable.ty));
        let components = all_words.saturating_sub(count(Type::is_texture).saturating_mul(2));
        check(&user, "uniform components", components, own.max_uniform_components)?;
        let samplers = count(|ty| matches!(ty, Type::Sampler(_)));
        check(&user, "samplers", samplers, own.max_texture_image_units)?;
        check(&user, "images", count(|ty| matches!(ty, Type::Image(_))), own.max_image_uniforms)?;
        let counters = count(|ty| *ty == Type::AtomicCounter);
        check(&user, "atomic counters", counters, own.max_atomic_counters)?;
        all_counters = all_counters.saturating_add(counters);
        let size = |variable: &Variable| Layout::new(&variable.ty, Packing::Std430, false).size;
        let shared = sum_active(unit, Storage::Shared, &size);
        check(&user, "bytes of shared memory", shared, limits.max_compute_shared_memory_size)?;
    }
    check(&"program", "atomic counters", all_counters, limits.max_combined_atomic_counters)
}

/// The stage of each element of each block that is declared and not packed.
fn declarers(units: &[Unit], storage: Storage) -> Vec<Stage> {
    let mut stages = Vec::new();
    for unit in units {
        for (id, variable) in unit.variables() {
            let stays = variable.qualifiers.packing != Some(Packing::Packed) || unit.is_active(id);
            if variable.block && variable.storage == storage && stays {
                stages.extend((0..variable.ty.element_count()).map(|_| unit.shader.stage));
            }
        }
    }
    stages
}

/// The limits on what was placed.
pub(super) fn check_resources(
    units: &[Unit],
    tables: &Tables,
    options: &LinkOptions,
) -> LinkResult {
    let (limits, link_limits, layout) = (&options.limits, &options.link_limits, &tables.layout);
    // A resource counts once for each stage that uses it.
    let textures = |slots: &[TextureSlot]| {
        slots.iter().filter(|slot| !slot.is_bindless).flat_map(|slot| slot.stages.iter()).count()
            as u32
    };
    let users =
        |slots: &[BufferSlot]| slots.iter().flat_map(|slot| slot.stages.iter()).collect::<Vec<_>>();
    // In OpenGL ES a block counts even where it is only declared.
    let declared = units.iter().any(|unit| unit.shader.version.is_es()) && !options.lenient;
    let blocks = |storage, slots| if declared { declarers(units, storage) } else { users(slots) };
    let uniform_blocks = blocks(Storage::Uniform, &layout.uniform_blocks);
    let storage_blocks = blocks(Storage::Buffer, &layout.storage_blocks);
    let atomic_buffers = users(&layout.atomic_buffers);
    for stage in units.iter().map(|unit| unit.shader.stage) {
        let user = format!("{stage} shader");
        let rows = [
            ("uniform blocks", &uniform_blocks, link_limits.max_uniform_blocks),
            ("storage blocks", &storage_blocks, link_limits.storage_blocks(limits.stage(stage))),
            (
                "atomic counter buffers",
                &atomic_buffers,
                limits.stage(stage).max_atomic_counter_buffers,
            ),
        ];
        for (what, users, limit) in rows {
            check(&user, what, users.iter().filter(|&&user| user == stage).count() as u32, limit)?;
        }
    }
    let outputs = tables.resources[Interface::Output].iter();
    let colors = outputs
        .filter(|output| {
            output.referenced_by.contains(Stage::Fragment) && output.location.is_some()
        })
        .map(|output| output.array_size.unwrap_or(1));
    let written = saturating_sum(colors) + textures(&layout.images) + storage_blocks.len() as u32;
    let rows = [
        ("samplers", textures(&layout.samplers), limits.max_combined_texture_image_units),
        ("images", textures(&layout.images), limits.max_combined_image_uniforms),
        ("uniform blocks", uniform_blocks.len() as u32, link_limits.max_combined_uniform_blocks),
        (
            "storage blocks",
            storage_blocks.len() as u32,
            link_limits.max_combined_shader_storage_blocks,
        ),
        (
            "atomic counter buffers",
            atomic_buffers.len() as u32,
            limits.max_combined_atomic_counter_buffers,
        ),
        (
            "outputs, images and storage blocks",
            written,
            limits.max_combined_shader_output_resources,
        ),
    ];
    rows.into_iter().try_for_each(|(what, used, limit)| check(&"program", what, used, limit))
}
