//! Images: stable handles to a [`Backing`] that can be replaced.

use super::backing::{ATTACHMENT, Abilities, Backing, Owner};
use super::view::ViewKey;
use crate::format::{Aspect, Format};
use crate::gpu::encode::Level;
use crate::gpu::plan::holdings::ImageNotes;
use crate::gpu::plan::table::{Hint, resource};
use crate::gpu::recorder::labels::label_text;
use crate::gpu::{Aspects, Device, Error, Result};
use ash::vk;
use parking_lot::{Mutex, MutexGuard};
use rustc_hash::FxHashMap;
use std::ffi::CString;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageKind {
    D1,
    D2,
    D3,
    /// `layers` counts faces, and is a multiple of 6.
    Cube,
}

/// An image can be used in every way that its format supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDescription {
    pub kind: ImageKind,
    pub format: Format,
    /// Width, height and depth. Unused dimensions are 1.
    pub size: [u32; 3],
    pub levels: u32,
    pub layers: u32,
    pub samples: u32,
}

impl ImageDescription {
    /// A 2D image with one level and one layer.
    pub fn plain(format: Format, width: u32, height: u32, samples: u32) -> Self {
        let samples = samples.max(1);
        Self {
            kind: ImageKind::D2,
            format,
            size: [width, height, 1],
            levels: 1,
            layers: 1,
            samples,
        }
    }

    pub fn level_size(&self, level: u32) -> [u32; 3] {
        self.size.map(|size| size.unbounded_shr(level).max(1))
    }
}

/// A box in one level. z counts slices of a 3D image and layers of any other (1D arrays too).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageRegion {
    pub level: u32,
    pub offset: [u32; 3],
    pub size: [u32; 3],
    pub aspects: Aspects,
}

impl ImageRegion {
    pub(in crate::gpu) fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    pub(in crate::gpu) fn overlaps(&self, other: &Self) -> bool {
        let reaches =
            |a: &Self, b: &Self, axis: usize| a.offset[axis] + a.size[axis] > b.offset[axis];
        self.level == other.level
            && (0..3).all(|axis| reaches(self, other, axis) && reaches(other, self, axis))
    }

    /// Its size in a buffer, tightly packed.
    pub(in crate::gpu) fn bytes(&self, format: Format) -> usize {
        let aspect = match self.aspects {
            Aspects::DEPTH => Aspect::Depth,
            Aspects::STENCIL => Aspect::Stencil,
            _ => Aspect::Color,
        };
        let [block_width, block_height] = format.block_extent();
        let blocks =
            [self.size[0].div_ceil(block_width), self.size[1].div_ceil(block_height), self.size[2]];
        blocks
            .iter()
            .fold(format.aspect_bytes(aspect), |bytes, &count| bytes.saturating_mul(count as usize))
    }
}

impl Aspects {
    pub fn of(format: Format) -> Self {
        let mut aspects = Self::empty();
        aspects.set(Self::COLOR, format.is_color());
        aspects.set(Self::DEPTH, format.has_depth());
        aspects.set(Self::STENCIL, format.has_stencil());
        aspects
    }

    pub(in crate::gpu) fn to_vulkan(self) -> vk::ImageAspectFlags {
        vk::ImageAspectFlags::from_raw(self.bits().into())
    }
}

/// A region as Vulkan's copies want it.
pub struct Located {
    pub layers: vk::ImageSubresourceLayers,
    pub offset: vk::Offset3D,
    pub extent: vk::Extent3D,
}

#[derive(Debug)]
pub struct Image {
    hint: Hint,
    description: ImageDescription,
    pub(in crate::gpu) is_transient: bool,
    is_sparse: bool,
    /// Changes when a write is recorded, and when a context submits one after another context did.
    pub(in crate::gpu) version: AtomicU64,
    state: Mutex<ImageState>,
    pub(super) device: &'static Device,
}

resource!(Image, ImageNotes);

/// The encoder keeps it locked while it encodes a batch that holds the image.
#[derive(Debug)]
pub struct ImageState {
    pub backing: Backing,
    /// A backing with more abilities. The next batch that holds the image copies to it first, so
    /// every context changes over at one point of the queue.
    pub successor: Option<Backing>,
    pub levels: Vec<Level>,
    /// The recorder whose batch wrote it last.
    pub last_author: u64,
    /// By their numbers, which outlast backings.
    pub views: Vec<ViewKey>,
    pub(super) view_numbers: FxHashMap<ViewKey, u32>,
    label: Option<CString>,
}

impl ImageState {
    pub fn newest(&self) -> &Backing {
        self.successor.as_ref().unwrap_or(&self.backing)
    }

    fn replace_backing(&mut self, mut backing: Backing, device: &Device) {
        backing.abilities.has_handles = self.backing.abilities.has_handles;
        if self.levels.iter().all(Level::is_unused) && backing.handover.is_none() {
            (self.backing, self.successor) = (backing, None);
        } else {
            self.successor = Some(backing);
        }
        self.send_label(device);
    }

    fn send_label(&self, device: &Device) {
        if let (Some(debug), Some(text)) = (&device.extensions.debug, &self.label) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default()
                .object_handle(self.newest().handle)
                .object_name(text);
            // SAFETY: the image is alive, and the lock keeps others from naming it at once.
            _ = unsafe { debug.set_debug_utils_object_name(&info) };
        }
    }
}

impl Image {
    /// It reads as zero until it is written.
    pub fn new(device: &'static Device, description: &ImageDescription) -> Result<Arc<Self>> {
        if description.format.is_compressed() {
            // The encoder copies zeros from it, and cannot make it.
            device.dummy_buffer(false)?;
        }
        let backing = Backing::new(device, description, Abilities::first(device, description))?;
        Ok(Self::around(device, description, backing))
    }

    /// An image that can only be rendered to, and resolved by a pass. A tiled GPU gives it no memory
    /// unless a pass must store it.
    pub fn transient(
        device: &'static Device,
        description: &ImageDescription,
        moved_samples: bool,
    ) -> Result<Arc<Self>> {
        let mut abilities = Abilities { moved_samples, ..Abilities::first(device, description) };
        abilities.usage = abilities.usage & ATTACHMENT
            | vk::ImageUsageFlags::TRANSIENT_ATTACHMENT
            | vk::ImageUsageFlags::INPUT_ATTACHMENT;
        Ok(Self::around(device, description, Backing::new(device, description, abilities)?))
    }

    /// An adopted backing keeps its contents, and is never replaced.
    pub(in crate::gpu) fn around(
        device: &'static Device,
        description: &ImageDescription,
        backing: Backing,
    ) -> Arc<Self> {
        let is_transient =
            backing.abilities.usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT);
        let is_sparse = backing.abilities.is_sparse;
        let state = ImageState {
            levels: vec![Level::first(description.format, &backing); description.levels as usize],
            backing,
            successor: None,
            last_author: 0,
            views: Vec::new(),
            view_numbers: FxHashMap::default(),
            label: None,
        };
        let (hint, state) = (Hint::default(), Mutex::new(state));
        Arc::new(Self {
            hint,
            description: *description,
            is_transient,
            is_sparse,
            version: 0.into(),
            state,
            device,
        })
    }

    #[inline]
    pub(in crate::gpu) fn lock(&self) -> MutexGuard<'_, ImageState> {
        self.state.lock()
    }

    /// Makes sure that the image can be used so, in a view of this format.
    pub(in crate::gpu) fn require(
        &self,
        state: &mut ImageState,
        usage: vk::ImageUsageFlags,
        format: Format,
    ) -> Result {
        let other_format = (format != self.description.format).then_some(format);
        match state.newest().abilities.with(usage, other_format) {
            Some(abilities) => self.extend(state, abilities),
            None => Ok(()),
        }
    }

    /// Makes sure that its depth can be rendered at any sample locations.
    pub(in crate::gpu) fn allow_moved_samples(&self) -> Result {
        let state = &mut *self.lock();
        if state.newest().abilities.moved_samples {
            return Ok(());
        }
        let abilities = Abilities { moved_samples: true, ..state.newest().abilities.clone() };
        self.extend(state, abilities)
    }

    pub(in crate::gpu) fn note_handle(&self) {
        let state = &mut *self.lock();
        for backing in [&mut state.backing].into_iter().chain(&mut state.successor) {
            backing.abilities.has_handles = true;
        }
    }

    fn extend(&self, state: &mut ImageState, abilities: Abilities) -> Result {
        if state.newest().handover.is_some() || self.is_transient || self.is_sparse {
            return Err(Error::Unsupported("this use of a shared, transient or sparse image"));
        }
        state
            .replace_backing(Backing::new(self.device, &self.description, abilities)?, self.device);
        Ok(())
    }

    /// Moves the image, with its contents, to an adopted backing, at the next submit that holds it.
    /// The backing must be able to do all that the image's views have needed so far.
    pub(in crate::gpu) fn move_to(&self, backing: Backing) {
        self.lock().replace_backing(backing, self.device);
    }

    /// What keeps its memory, if that is shared with others.
    pub(in crate::gpu) fn owner(&self) -> Option<Owner> {
        self.lock().newest().owner().cloned()
    }

    /// Says that the outside has left a shared image in a layout, or with `None`, in no state worth keeping.
    pub(in crate::gpu) fn take_back(&self, layout: Option<vk::ImageLayout>) {
        self.leave_in(layout);
        let state = &mut *self.lock();
        if state.backing.owner().is_some() {
            let mut level = Level::first(self.description.format, &state.backing);
            if layout.is_none() {
                level.forget();
            }
            state.levels.fill(level);
            self.touch();
        }
    }

    /// Has the next batch that holds a shared image, and those after it, leave it in a layout.
    pub(in crate::gpu) fn leave_in(&self, layout: Option<vk::ImageLayout>) {
        if let (Some(handover), Some(layout)) = (&mut self.lock().backing.handover, layout) {
            handover.layout = layout;
        }
    }

    pub fn is_sparse(&self) -> bool {
        self.is_sparse
    }

    pub fn device(&self) -> &'static Device {
        self.device
    }

    #[inline]
    pub(in crate::gpu) fn touch(&self) {
        self.version.fetch_add(1, Relaxed);
    }

    /// About how many bytes it takes.
    pub(in crate::gpu) fn bytes(&self) -> usize {
        let ImageDescription { format, levels, samples, .. } = self.description;
        let of_level = |level| {
            let region = ImageRegion { aspects: Aspects::COLOR, ..self.level_region(level) };
            region.bytes(format) * samples as usize
        };
        (0..levels).map(of_level).sum()
    }

    #[inline]
    pub fn description(&self) -> &ImageDescription {
        &self.description
    }

    pub fn aspects(&self) -> Aspects {
        Aspects::of(self.description.format)
    }

    /// Names it for Vulkan debuggers and the validation layer.
    pub fn set_label(&self, text: &[u8]) {
        let mut state = self.lock();
        state.label = Some(label_text(text));
        state.send_label(self.device);
    }

    /// The whole of one level.
    #[inline]
    pub fn level_region(&self, level: u32) -> ImageRegion {
        let [width, height, depth] = self.description.level_size(level);
        let size = [width, height, depth * self.description.layers];
        ImageRegion { level, offset: [0; 3], size, aspects: self.aspects() }
    }

    /// Whether the region lies inside the image. Blocks may hang over the edge of a level.
    pub(in crate::gpu) fn contains(&self, region: &ImageRegion) -> bool {
        let [width, height] = self.description.format.block_extent();
        let (whole, block) = (self.level_region(region.level), [width, height, 1]);
        let padded = |axis: usize| match block[axis] {
            1 => whole.size[axis],
            side => whole.size[axis].next_multiple_of(side),
        };
        let fits = |axis: usize| {
            region.offset[axis] < whole.size[axis]
                && region.size[axis] <= padded(axis) - region.offset[axis]
        };
        region.level < self.description.levels
            && whole.aspects.contains(region.aspects)
            && (0..3).all(fits)
    }

    pub(in crate::gpu) fn locate(&self, region: &ImageRegion) -> Located {
        let ([x, y, z], [width, height, depth]) = (region.offset, region.size);
        let [level_width, level_height, _] = self.description.level_size(region.level);
        let (slices, layers) = match self.description.kind {
            ImageKind::D3 => ((z, depth), (0, 1)),
            _ => ((0, 1), (z, depth)),
        };
        Located {
            layers: vk::ImageSubresourceLayers {
                aspect_mask: region.aspects.to_vulkan(),
                mip_level: region.level,
                base_array_layer: layers.0,
                layer_count: layers.1,
            },
            offset: vk::Offset3D { x: x as i32, y: y as i32, z: slices.0 as i32 },
            extent: vk::Extent3D {
                width: width.min(level_width - x),
                height: height.min(level_height - y),
                depth: slices.1,
            },
        }
    }

    /// The layers of one level that a region touches.
    pub(in crate::gpu) fn subresources(&self, region: &ImageRegion) -> vk::ImageSubresourceRange {
        let layers = self.locate(region).layers;
        vk::ImageSubresourceRange {
            aspect_mask: layers.aspect_mask,
            base_mip_level: region.level,
            level_count: 1,
            base_array_layer: layers.base_array_layer,
            layer_count: layers.layer_count,
        }
    }
}
