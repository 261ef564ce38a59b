//! Rendering to a companion in place of a target: for multisampled rendering to images that have
//! one sample, and for slices of 3D images on a device that cannot render to those.
//!
//! The samples live in transient companions, which every pass resolves and none stores, so on a
//! tiled GPU they never leave the chip. A pass that neither clears nor invalidates a colour begins
//! by drawing the image into its companion. Depth and stencil are never resolved: they last until
//! the targets change.

use super::{Dirty, Recorder};
use crate::gpu::pipeline::reflect::Scalar;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Attachment, DEPTH_SLOT, Step, Target};
use crate::gpu::{
    Aspects, BlendState, Device, Draw, Error, Image, ImageDescription, ImageView, InputAssembly,
    MAX_COLOR_TARGETS, Program, RasterState, Rect, Result, SamplerDescription, Topology,
    ViewDescription, ViewKind, Viewport,
};
use crate::shader::generate::{self, Descriptor, VariantKey};
use crate::shader::link::{LinkOptions, link};
use crate::shader::{Options, Stage, compile};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// For each slot, the companion that it last had.
#[derive(Default)]
pub struct Companions([Option<ImageView>; MAX_COLOR_TARGETS + 1]);

/// A program that copies a texture to every sample of one slot, each layer to its view, and its
/// texture's binding.
type Loader = (Arc<Program>, usize);

#[derive(Default)]
pub struct Loaders(Mutex<FxHashMap<(u8, Scalar, bool), Loader>>);

impl Device {
    fn loader(&'static self, slot: u8, scalar: Scalar, multiview: bool) -> Result<Loader> {
        const BROKEN: Error = Error::Unsupported("loading samples from an image");
        if let Some(found) = self.loaders.0.lock().get(&(slot, scalar, multiview)) {
            return Ok(found.clone());
        }
        let prefix = match scalar {
            Scalar::Float => "",
            Scalar::Int => "i",
            Scalar::Uint => "u",
        };
        let vertex = concat!("#version 450\n", include_str!("../../../shaders/meta/cover.vert"));
        let layer = if multiview { "gl_ViewID_OVR" } else { "0" };
        let fragment = format!(
            "#version 450
            #extension GL_OVR_multiview2 : enable
            uniform {prefix}sampler2DArray image;
            layout(location = {slot}) out {prefix}vec4 color;
            void main() {{ color = texelFetch(image, ivec3(gl_FragCoord.xy, {layer}), 0); }}"
        );
        let mut shaders = Vec::new();
        for (stage, source) in [(Stage::Vertex, vertex), (Stage::Fragment, &fragment)] {
            shaders.push(Arc::new(
                compile(source.as_bytes(), stage, &Options::default()).0.ok_or(BROKEN)?,
            ));
        }
        let linked = link(&shaders, &LinkOptions::default()).map_err(|_| BROKEN)?;
        let limits = &self.capabilities().limits;
        let target = generate::Target {
            max_uniform_buffers: limits.stage_uniform_buffers,
            max_uniform_range: limits.uniform_buffer_range,
            ..Default::default()
        };
        let key = VariantKey { zero_to_one_depth: true, multisample: true, ..Default::default() };
        let stages = linked.stages.each_ref().map(Option::as_deref);
        let generated = generate::generate(stages, &key, &target).map_err(|_| BROKEN)?;
        let is_texture =
            |binding: &generate::Binding| binding.descriptor == Descriptor::CombinedImageSampler;
        let binding = generated.bindings.iter().position(is_texture).ok_or(BROKEN)?;
        let made = (Program::new(self, &generated)?, binding);
        Ok(self.loaders.0.lock().entry((slot, scalar, multiview)).or_insert(made).clone())
    }
}

impl Companions {
    /// The view to render to in place of a slot's own.
    pub fn view(
        &mut self,
        device: &'static Device,
        slot: u8,
        wanted: &ImageDescription,
        moves_samples: bool,
    ) -> Result<ImageView> {
        let kept = &mut self.0[usize::from(slot)];
        let suits = |view: &&ImageView| {
            let image = view.image();
            image.description() == wanted
                && image.lock().newest().abilities.moved_samples == moves_samples
        };
        if let Some(view) = kept.as_ref().filter(suits) {
            return Ok(view.clone());
        }
        let image = match wanted.samples {
            1 => Image::new(device, wanted)?,
            _ => Image::transient(device, wanted, moves_samples)?,
        };
        image.require(
            &mut image.lock(),
            ash::vk::ImageUsageFlags::INPUT_ATTACHMENT,
            wanted.format,
        )?;
        let view = image.target_view(wanted.format, 0, 0..wanted.layers)?;
        Ok(kept.insert(view).clone())
    }
}

impl Recorder {
    /// Comes before the targets change.
    pub(super) fn forget_implicit_depth(&mut self) {
        if let Some(view) = self.companions.0[usize::from(DEPTH_SLOT)].clone() {
            self.invalidate(view.image(), &view.image().level_region(0));
        }
    }

    /// Whether the last thing that happened to a level is that it was invalidated.
    fn was_discarded(&self, target: Target) -> bool {
        let mut discards = self.plan.steps.iter().rev().map_while(|step| match *step {
            Step::Discard { image, level, .. } => Some((image, level)),
            _ => None,
        });
        discards.any(|discard| discard == (target.image, target.level))
    }

    /// Draws the images into those companions of the open pass that hold nothing yet. Returns
    /// whether it drew; then all state is dirty.
    #[cold]
    pub(super) fn load_samples(&mut self) -> Result<bool> {
        let mut due = Vec::new();
        for attachment in self.pass.attachments().to_vec() {
            let Attachment { slot, resolve, cleared, undefined, used, .. } = attachment;
            let is_empty = (cleared | undefined | used).is_empty();
            if let Some(resolve) =
                resolve.filter(|&resolve| is_empty && !self.was_discarded(resolve))
            {
                due.push((slot, resolve.image));
            }
        }
        if due.is_empty() || std::mem::replace(&mut self.is_loading_samples, true) {
            return Ok(false);
        }
        let (internal, has_drawn) = (self.internal, self.pass.has_drawn);
        self.set_internal(true);
        let provoking_vertex_last = self.raster().provoking_vertex_last;
        let state = self.state.take();
        let vertices = std::mem::take(&mut self.vertices);
        let descriptors = std::mem::take(&mut self.descriptors);
        self.state.raster = RasterState { provoking_vertex_last, ..Default::default() };
        self.dirty = Dirty::all();
        let result = due.into_iter().try_for_each(|(slot, image)| self.load_slot(slot, image));

        self.target_barrier();
        self.set_internal(internal);
        (self.state, self.vertices, self.descriptors) = (state, vertices, descriptors);
        self.vertices.forget_all();
        self.descriptors.forget_layout();
        (self.dirty, self.pass.has_drawn, self.is_loading_samples) =
            (Dirty::all(), has_drawn, false);
        result.map(|()| true)
    }

    fn load_slot(&mut self, slot: u8, image: Held<Image>) -> Result {
        let targets = &self.pass.targets;
        let Some(&own) = targets.colors[usize::from(slot)].as_ref().map(ImageView::description)
        else {
            return Ok(());
        };
        let (width, height) = (targets.width as f32, targets.height as f32);
        let multiview = targets.multiview;
        // The pass resolves to the image itself, so it may not sample that.
        let copy = self.take_snapshot(image)?;
        let description =
            ViewDescription { kind: ViewKind::D2Array, aspects: Aspects::COLOR, ..own };
        let view = self.held.images[copy].resource.view(&description)?;
        let sampler = self.device.sampler(&SamplerDescription::default())?;
        let (program, binding) = self.device.loader(slot, Scalar::of(own.format), multiview)?;
        let mut blend = BlendState::default();
        for (index, target) in (0..).zip(&mut blend.targets) {
            target.write_mask = if index == slot || !self.device.capabilities().independent_blend {
                0xF
            } else {
                0
            };
        }
        self.set_program(&program);
        self.set_texture(binding, Some((&view, &sampler)));
        self.set_blend(&blend);
        self.set_viewports(
            &[Viewport { width, height, ..Default::default() }],
            &[Rect::EVERYTHING],
        );
        self.set_input_assembly(InputAssembly {
            topology: Topology::TriangleStrip,
            ..Default::default()
        });
        self.draw(Draw::new(0, 4))
    }
}
