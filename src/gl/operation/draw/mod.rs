//! Draws and dispatches.
//!
//! A draw first calls `Drawing::prepare`, which does nothing if no state is dirty and the draw has
//! the [`Shape`] of the last one. Otherwise it validates, sends what changed to the recorder, and
//! chooses a [`Route`]. On the direct route the draw then goes to the recorder as it is. The others
//! first stream vertices, rewrite indices or outline polygons.

mod batch;
mod computed;
mod detour;
mod elements;
mod fixed_state;
mod fragments;
mod indices;
mod input;
mod outline;
mod pipeline;
mod processed;
mod rectangles;
mod resources;
mod stream;
mod submit;
mod switch;
mod validation;

use std::sync::Arc;

pub use batch::Mesh;
pub use fragments::FragmentBox;
pub use indices::{IndexKind, Indices};
pub use input::VertexFetch;
pub use rectangles::Origin;
pub use submit::Call;

use crate::gl::operation::fixed::Stages;
use crate::gl::operation::targets::Targeting;
use crate::gl::state::legacy::{self, ChangedBytes, Simplified};
use crate::gl::state::program::{self, Executable};
use crate::gl::state::render::{Clip, Color, Depth, Line, Multisample, Point, Polygon, Primitives};
use crate::gl::state::render::{Scissors, Stencil, Viewports};
use crate::gl::state::vertex::{self, Class, Mode};
use crate::gl::state::{assembly, buffer, debug, feedback, framebuffer, pixel, query, texture};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu;
use crate::shader::Stage;
use detour::Detours;
use input::{Plan, Streaming};
use outline::Polygons;
use pipeline::Active;
use resources::Numbers;

/// Where a draw's vertices come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Feed {
    #[default]
    Arrays,
    /// A [`Stream`] with these attributes.
    Stream(u64),
    /// The rectangles of `glDrawPixels` and `glBitmap`, whose caller binds the vertices.
    Pixels,
}

/// Which part of a draw's polygons is being drawn, where one pass cannot draw them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Pass {
    #[default]
    Whole,
    /// Those that face the front (0) or the back (1).
    Side(u8),
    /// The triangles, lines or points that we made of them.
    Outline,
}

/// What, beside the context's state, decides how the recorder is set up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Shape {
    mode: Mode,
    feed: Feed,
    pass: Pass,
}

/// What must happen to a draw before the recorder can take it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Route {
    /// Nothing at all.
    pub direct: bool,
    /// There is no program, or conditional rendering says no.
    pub skip: bool,
    /// Vulkan lacks the mode or the provoking vertex, so new indices are needed.
    assemble: bool,
    /// The device lacks something, so the draw must pass through `Drawing::record`.
    detoured: bool,
    /// The draw's primitives are listed, so that compute shaders can shade, capture or count them.
    computes: bool,
    /// What those shaders made is drawn in its place.
    replays: bool,
    polygons: Polygons,
    pub assembly: gpu::InputAssembly,
}

impl Route {
    /// Whether Vulkan can take the draw's vertices or indices in the order that they have.
    fn keeps_order(self) -> bool {
        !self.assemble && !self.computes && self.polygons == Polygons::Native
    }
}

/// Has draws record a stage's outputs, as selection and the raster position need.
pub struct Capture {
    /// The id of the executable that `executable` stands in for.
    pub replaced: u64,
    pub executable: Arc<Executable>,
    pub targets: gpu::FeedbackTargets,
}

/// What draws remember between them, so that one with nothing dirty has nothing to work out.
#[derive(Default)]
pub struct State {
    capture: Option<Capture>,
    shape: Shape,
    pub route: Route,
    /// The mode in which array draws need nothing but the recorder, while no state is dirty. Off the
    /// direct route, they first copy vertices that are all in client memory.
    pub direct: Option<Mode>,
    /// What `harmless_changes` was when the shaders were last chosen.
    harmless: Dirty,
    /// Taken out while it is being changed.
    active: Option<Box<Active>>,
    /// What reaches the rasteriser.
    class: Class,
    /// What `discards_by_scissor` gave.
    scissors_all: bool,
    detours: Detours,
    inputs: Plan,
    numbers: Numbers,
    /// The binding that wants to hear of changes to `numbers`.
    numbers_binding: Option<usize>,
    /// The samplers whose border the shaders emulate, each with its colour.
    border_colors: Vec<(usize, gpu::ColorBits)>,
    /// For each sampler, the bias that shaders must add to its level of detail.
    lod_biases: [f32; 32],
    image_slices: [u32; 16],
    /// The storage of the element buffer, once an indexed draw has checked it.
    elements: Option<Arc<gpu::Buffer>>,
    /// The vertex stage of a pixel draw.
    pixel_stage: Option<Arc<Executable>>,
    /// The bytes, in any default block, that `Dirty::SOME_UNIFORMS` is about.
    pub changed_uniforms: ChangedBytes,
    /// A bit for each texture unit, modulo 64, that `Dirty::SOME_TEXTURES` is about.
    pub changed_units: u64,
    keys: switch::Keys,
    scratch: [Vec<u32>; 2],
    computed: computed::Resources,
    simplified: Simplified,
    /// The last program whose vertices were read back: its id, and the copy that records them.
    recording_copy: Option<(u64, Arc<Executable>)>,
}

impl State {
    /// Whether `Drawing::send_uniforms` would leave nothing dirty.
    #[inline(always)]
    pub fn needs_only_uniforms(&self, dirty: Dirty) -> bool {
        (self.harmless & (Dirty::SOME_UNIFORMS | Dirty::STATE_UNIFORMS)).contains(dirty)
    }

    pub fn forget_elements(&mut self) {
        self.elements = None;
    }

    /// What serves a stage, after `Drawing::check_draw`.
    fn drawn_stage(&self, stage: Stage) -> Option<&Arc<Executable>> {
        self.active.as_ref()?.stages[stage as usize].as_ref()
    }

    /// Whether the shaders could tell if primitives were split or draws merged, after `Drawing::check_draw`.
    fn counts_primitives(&self) -> bool {
        self.active.as_ref().is_some_and(|active| {
            !active.takes_any_mode()
                || active.variant.as_ref().is_some_and(|v| v.reads_draw_numbers)
        })
    }

    /// Whether the last draw's vertex stage came from a program.
    pub fn has_vertex_program(&self, fixed: &Stages) -> bool {
        self.drawn_stage(Stage::Vertex).is_some_and(|executable| !fixed.is_vertex_stage(executable))
    }
}

/// What a new framebuffer changes the meaning of.
const FOLLOWS_FRAMEBUFFER: Dirty = Dirty::all().difference(
    Dirty::FRAMEBUFFER.union(Dirty::PROGRAM).union(Dirty::VERTEX_ARRAYS).union(Dirty::FEEDBACK),
);

/// What only the bindings of a variant care about.
const ONLY_VALUES: Dirty = Dirty::UNIFORMS
    .union(Dirty::SOME_UNIFORMS)
    .union(Dirty::STATE_UNIFORMS)
    .union(Dirty::EMULATION)
    .union(Dirty::BLOCKS);

/// What the recorder takes as it is, if that changes nothing else.
const FIXED_STATE: Dirty =
    Dirty::VIEWPORT.union(Dirty::DEPTH_STENCIL).union(Dirty::MULTISAMPLE).union(Dirty::BLEND);
const ANY_TEXTURES: Dirty = Dirty::TEXTURES.union(Dirty::SOME_TEXTURES);
const INPUTS: Dirty = Dirty::VERTEX_ARRAYS.union(Dirty::CURRENT_ATTRIBUTES);

borrowing! {
    /// Sends the state to the recorder, and draws or dispatches with it.
    pub struct Drawing {
        reads {
            setup: Setup,
            point: Point,
            line: Line,
            polygon: Polygon,
            primitives: Primitives,
            clip: Clip,
            viewport: Viewports,
            scissor: Scissors,
            multisample: Multisample,
            depth: Depth,
            stencil: Stencil,
            color: Color,
            buffers: buffer::State,
            vertex: vertex::State,
            programs: program::State,
            pixel: pixel::State,
            legacy: legacy::State,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
            debug: debug::State,
            textures: texture::State,
            framebuffers: framebuffer::State,
            queries: query::State,
            feedback: feedback::State,
            assembly: assembly::State,
            draw: State,
            fixed: Stages,
        }
    }
}

impl Drawing<'_> {
    /// Makes the recorder and the route ready for a draw of this shape.
    #[inline]
    fn prepare(&mut self, shape: Shape) -> GlResult<Route> {
        if !self.dirty.is_empty() || self.draw.shape != shape {
            self.update(shape)?;
        }
        Ok(self.draw.route)
    }

    #[inline(never)]
    fn update(&mut self, shape: Shape) -> GlResult {
        let last = std::mem::replace(&mut self.draw.shape, shape);
        if last != shape {
            *self.dirty |= match (last.feed, shape.feed) {
                (old, new) if old == new => Dirty::VALIDATION,
                (Feed::Pixels, _) | (_, Feed::Pixels) => Dirty::all(),
                _ => Dirty::VALIDATION | Dirty::VERTEX_ARRAYS,
            };
            if last.pass != shape.pass {
                *self.dirty |= Dirty::RASTER;
            }
        }
        self.send_dirty_state()
    }

    /// All that is not inlined gets an operation of its own. So this one is never stored in memory,
    /// which would take as long as the rest of a small change.
    #[inline(always)]
    pub fn send_dirty_state(&mut self) -> GlResult {
        let mut active = self.draw.active.take().unwrap_or_default();
        let mut result = Ok(());
        // Binding a texture may move an image that is also a target, which makes state dirty again.
        for _ in 0..3 {
            let mut dirty = std::mem::replace(self.dirty, Dirty::empty());
            if dirty.contains(Dirty::PROGRAM)
                && self.is_harmless((dirty - Dirty::PROGRAM) | switch::FOLLOWS)
            {
                dirty = self.draw.switch_program(&mut active, self.programs, self.recorder, dirty);
            }
            result = match self.is_harmless(dirty) {
                true => self.send_harmless_state(&active, dirty),
                false => Drawing!(self).choose_and_send_state(&mut active, dirty),
            };
            if result.is_err() || self.draw.route.skip {
                *self.dirty = Dirty::all();
                self.draw.direct = None;
                break;
            }
            if self.dirty.is_empty() {
                break;
            }
        }
        self.draw.active = Some(active);
        result
    }

    /// What could now change without changing which shaders run, or whether a draw is valid.
    fn harmless_changes(&self) -> Dirty {
        let mut harmless = ONLY_VALUES | FIXED_STATE;
        harmless.set(ANY_TEXTURES, !self.textures.samplers_need_emulation());
        harmless.set(Dirty::BLEND, self.blends_plainly());
        harmless.set(Dirty::VIEWPORT, !self.emulates_depth_clamp());
        harmless.set(INPUTS, !self.outlines_polygons());
        harmless
    }

    /// Whether these changes were harmless when the shaders were chosen, and still are.
    #[inline(always)]
    fn is_harmless(&self, dirty: Dirty) -> bool {
        self.draw.harmless.contains(dirty)
            && !(dirty.intersects(ANY_TEXTURES) && self.textures.samplers_need_emulation())
            && (!dirty.contains(Dirty::BLEND) || self.blends_plainly())
    }

    #[inline(always)]
    fn send_harmless_state(&mut self, active: &Active, dirty: Dirty) -> GlResult {
        if dirty.intersects(ONLY_VALUES | ANY_TEXTURES) {
            self.bind_stale_resources(active, dirty)?;
        }
        if dirty & FIXED_STATE == Dirty::BLEND {
            self.send_blend(active, 0, true);
        } else if dirty.intersects(FIXED_STATE) {
            Drawing!(self).send_fixed_state(active, dirty);
        }
        if dirty.intersects(INPUTS) {
            let streamed = self.draw.inputs.streaming();
            if !VertexFetch!(self).rebind_inputs(dirty)? {
                VertexFetch!(self).bind_inputs(active, dirty)?;
                if streamed != self.draw.inputs.streaming() {
                    Drawing!(self).choose_route(active);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn choose_and_send_state(&mut self, active: &mut Active, mut dirty: Dirty) -> GlResult {
        if dirty.contains(Dirty::FRAMEBUFFER) {
            Targeting!(self).update_render_targets()?;
            // Finding the targets may itself take a blit.
            dirty |= FOLLOWS_FRAMEBUFFER | *self.dirty;
        }
        if dirty.contains(Dirty::SOME_TEXTURES) && self.textures.samplers_need_emulation() {
            dirty |= Dirty::TEXTURES;
        }
        if dirty.is_all() {
            // Blits and clears may have used the recorder in between.
            active.variant = None;
        }
        dirty |= self.choose_stages(active, dirty)?;
        if dirty.intersects(Dirty::VALIDATION | Dirty::BLEND | Dirty::FEEDBACK) {
            self.validate(active)?;
            // What the CPU does with a draw's vertices, the GPU's condition cannot stop.
            let is_gpus = self.setup.capabilities().transform_feedback
                && !self.legacy.diverts_draws()
                && !self.counts_generated();
            let passes = match is_gpus {
                true => self.queries.draws_pass(self.recorder)?,
                false => self.queries.condition_passes(self.recorder)?,
            };
            self.draw.route.skip = active.pipeline.is_none() || !passes;
        }
        if self.draw.route.skip {
            return Ok(());
        }
        let class = self.rasterized_class(active);
        dirty.store(&mut self.draw.class, class, Dirty::RASTER | Dirty::VARIANT);
        let scissors_all = self.discards_by_scissor();
        dirty.store(&mut self.draw.scissors_all, scissors_all, Dirty::RASTER | Dirty::VIEWPORT);
        dirty |= self.choose_variant(active, dirty)?;
        self.bind_resources(active, dirty)?;
        self.send_fixed_state(active, dirty);
        if dirty.contains(Dirty::FEEDBACK) {
            self.send_feedback();
        }
        VertexFetch!(self).bind_inputs(active, dirty)?;
        self.choose_route(active);
        self.draw.harmless = self.harmless_changes();
        active.may_switch = self.draw.is_plain(active);
        Ok(())
    }

    fn choose_route(&mut self, active: &Active) {
        let Shape { mode, feed, pass } = self.draw.shape;
        let reorder = active.variant.as_ref().is_some_and(|v| self.must_move_provoking_vertex(v));
        let has = self.setup.capabilities();
        let is_missing = (mode == Mode::TriangleFan && !has.triangle_fans)
            || (mode.has_adjacency() && !has.geometry_shader);
        let topology = mode.topology().filter(|_| !(is_missing || reorder && mode.can_reorder()));
        let polygons = self.polygon_handling(active);

        let numbered = self.draw.numbers_binding.is_some();
        let replays = self.replays(active);
        let detoured = replays || self.draw.detours != Detours::default();
        let computes = pass == Pass::Whole
            && feed != Feed::Pixels
            && mode != Mode::Patches
            && (replays || self.captures_by_computing() || self.counts_generated());
        let diverted = feed == Feed::Arrays && self.legacy.diverts_draws();
        let plain = topology.is_some()
            && polygons == Polygons::Native
            && !(numbered || detoured || diverted || computes);
        let streaming = self.draw.inputs.streaming();
        self.draw.route = Route {
            detoured,
            computes,
            replays,
            direct: plain && streaming == Streaming::Nothing,
            skip: false,
            assemble: topology.is_none() || self.draw.detours.points,
            polygons,
            assembly: gpu::InputAssembly {
                topology: topology.unwrap_or(mode.assembled_topology(reorder)),
                restart: false,
                patch_size: self.primitives.patch_vertices as u8,
            },
        };
        let unchecked =
            feed == Feed::Arrays && pass == Pass::Whole && !self.feedback.is_capturing();
        self.draw.direct = (plain && unchecked && streaming != Streaming::Other).then_some(mode);
        if self.draw.direct.is_some() {
            self.recorder.set_input_assembly(self.draw.route.assembly);
        }
    }

    /// Sets the recorder up for triangles whose vertices the caller supplies to `vertex`, in window
    /// coordinates, and whose fragments go through the current state. Returns whether to draw.
    fn prepare_pixel_draw(&mut self, vertex: &Arc<Executable>) -> GlResult<bool> {
        if self.draw.pixel_stage.as_ref().is_none_or(|stage| stage.id != vertex.id) {
            self.draw.pixel_stage = Some(vertex.clone());
            *self.dirty |= Dirty::PROGRAM;
        }
        let route =
            self.prepare(Shape { mode: Mode::Triangles, feed: Feed::Pixels, pass: Pass::Whole })?;
        self.recorder.set_input_assembly(gpu::InputAssembly::default());
        if self.draw.detours.reads_target {
            self.recorder.target_barrier();
        }
        Ok(!route.skip)
    }

    /// Raises the errors that a draw in this mode would, as `glBegin` must, and chooses the stages.
    pub fn check_draw(&mut self, mode: Mode) -> GlResult {
        let last = self.draw.shape.feed;
        let validated = (ONLY_VALUES | Dirty::CURRENT_ATTRIBUTES).contains(*self.dirty);
        let any_mode = self.draw.active.as_ref().is_some_and(|active| active.takes_any_mode());
        let plain = any_mode && mode != Mode::Patches && !self.feedback.is_capturing();
        if validated && plain && last != Feed::Pixels {
            return Ok(());
        }
        // The block is drawn later, most likely with the attributes of the one before.
        let feed = if matches!(last, Feed::Stream(_)) { last } else { Feed::Stream(1) };
        self.prepare(Shape { mode, feed, pass: Pass::Whole }).map(drop)
    }
}
