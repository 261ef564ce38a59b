//! What a context has asked for since it last submitted, as plain data.
//!
//! The recorder writes a [`Plan`] and the encoder turns it into Vulkan commands. In between it can
//! still change: a transfer goes ahead of the open pass, a resolve joins the pass before it, and
//! draws are pointed at a copy of something that is about to be overwritten. A plan holds no
//! barrier and no layout, since those depend on what other contexts submit first.

mod access;
mod command;
pub mod holdings;
pub mod table;

pub use access::{Access, History};
pub use command::{Bound, Capture, Command, Shape};

use crate::format::Format;
use crate::gpu::device::pool::Slab;
use crate::gpu::{
    Aspects, BufferLayout, ClearValue, Filter, Image, ImageRegion, ImageView, MAX_COLOR_TARGETS,
    SampleLocations, VertexAttribute,
};
use arrayvec::ArrayVec;
use ash::vk;
use std::ffi::CString;
use std::ops::Range;
use table::Held;

/// The positions of the bits that are set.
#[inline]
pub fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// Steps run in order. The other lists hold what steps and commands refer to by position.
#[derive(Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    pub passes: Vec<Pass>,
    pub commands: Vec<Command>,
    pub uses: Vec<Use>,
    /// The first two fields are also those of a draw without indices.
    pub runs: Vec<vk::MultiDrawIndexedInfoEXT>,
    pub constants: Vec<[u8; 16]>,
    pub attributes: Vec<VertexAttribute>,
    pub viewports: Vec<vk::Viewport>,
    pub scissors: Vec<vk::Rect2D>,
    pub captures: Vec<Capture>,
    pub labels: Vec<CString>,
    /// What the texture table holds throughout the batch.
    pub table: Vec<(TablePlace, Bound)>,
}

/// A shelf of the texture table, and a position on it.
pub type TablePlace = (crate::shader::generate::handle::Shelf, u32);

impl Plan {
    pub fn clear(&mut self) {
        self.steps.clear();
        self.passes.clear();
        self.commands.clear();
        self.uses.clear();
        self.runs.clear();
        self.constants.clear();
        self.attributes.clear();
        self.viewports.clear();
        self.scissors.clear();
        self.captures.clear();
        self.labels.clear();
        self.table.clear();
    }
}

pub enum Step {
    Transfer(Transfer),
    /// These aspects of a whole level lose their contents.
    Discard {
        image: Held<Image>,
        level: u32,
        aspects: Aspects,
    },
    /// A pass, or without one a dispatch or commands that use no memory.
    Work {
        pass: Option<usize>,
        commands: Range<usize>,
        uses: Range<usize>,
    },
}

/// Memory that a work's commands use, other than as attachments.
#[derive(Clone, Copy)]
pub enum Use {
    Slab(Held<Slab>, Access),
    Image { image: Held<Image>, levels: u32, access: Access },
}

/// Bytes of a Vulkan buffer.
#[derive(Clone, Copy)]
pub struct Span {
    pub slab: Held<Slab>,
    pub offset: u64,
    pub size: u64,
}

#[derive(Clone, Copy)]
pub struct Texels {
    pub image: Held<Image>,
    pub region: ImageRegion,
}

#[derive(Clone, Copy)]
pub enum Transfer {
    CopyBuffer(Span, Span),
    FillBuffer(u32, Span),
    QueryResult {
        pool: vk::QueryPool,
        slot: u32,
        to: Span,
    },
    Upload(Span, BufferLayout, Texels),
    Download(Texels, BufferLayout, Span),
    /// Tight rows, the top one first.
    DownloadFlipped(Texels, Span),
    CopyImage(Texels, Texels),
    Resolve(Texels, Texels),
    Blit {
        from: Texels,
        to: Texels,
        flip: [bool; 2],
        filter: Filter,
    },
    ClearImage(ClearValue, Texels),
}

/// What a transfer reads or writes.
#[derive(Clone, Copy)]
pub enum End {
    Bytes(Span),
    Texels(Texels),
}

impl Transfer {
    /// Its source, if it has one, and its destination.
    pub fn ends(&self) -> (Option<End>, End) {
        match *self {
            Self::CopyBuffer(from, to) => (Some(End::Bytes(from)), End::Bytes(to)),
            Self::FillBuffer(_, to) | Self::QueryResult { to, .. } => (None, End::Bytes(to)),
            Self::Upload(from, _, to) => (Some(End::Bytes(from)), End::Texels(to)),
            Self::Download(from, _, to) | Self::DownloadFlipped(from, to) => {
                (Some(End::Texels(from)), End::Bytes(to))
            }
            Self::CopyImage(from, to) | Self::Resolve(from, to) | Self::Blit { from, to, .. } => {
                (Some(End::Texels(from)), End::Texels(to))
            }
            Self::ClearImage(_, to) => (None, End::Texels(to)),
        }
    }
}

/// The slot of the depth and stencil attachment. Colours have those below.
pub const DEPTH_SLOT: u8 = MAX_COLOR_TARGETS as u8;

/// What a pass and all its pipelines must agree on, beside their targets. A pass with anything but
/// the default is always a classic one.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Subpass {
    /// A mask of the colour targets that are also subpass inputs.
    pub inputs: u8,
    /// If every draw goes to each of several layers, how many. Otherwise zero.
    pub views: u8,
}

impl Subpass {
    pub fn is_plain(self) -> bool {
        self == Self::default()
    }
}

#[derive(Default)]
pub struct Pass {
    pub work: holdings::WorkNumber,
    /// In the order of their slots.
    pub attachments: ArrayVec<Attachment, { MAX_COLOR_TARGETS + 1 }>,
    pub size: vk::Extent2D,
    pub layers: u32,
    pub samples: u32,
    pub sample_locations: Option<SampleLocations>,
    pub subpass: Subpass,
}

impl Pass {
    /// Those of its framebuffer and its clears, which do not count views.
    pub fn addressed_layers(&self) -> u32 {
        if self.subpass.views == 0 { self.layers } else { 1 }
    }

    /// Those of its attachments and of their resolves.
    pub fn targets(&self) -> impl Iterator<Item = Target> {
        self.attachments
            .iter()
            .flat_map(|attachment| [Some(attachment.target), attachment.resolve])
            .flatten()
    }

    /// What it makes of a view of an image.
    pub fn target(&self, image: Held<Image>, view: &ImageView) -> Target {
        let (level, first_layer) = (view.description().base_level, view.description().base_layer);
        let size = [self.size.width, self.size.height, self.layers];
        let is_whole = size == view.image().level_region(level).size;
        Target { image, view: view.number, level, first_layer, is_whole }
    }
}

/// One level of an image, as a pass renders to it.
#[derive(Clone, Copy)]
pub struct Target {
    pub image: Held<Image>,
    pub view: u32,
    pub level: u32,
    pub first_layer: u32,
    /// The pass reaches every texel of the level, in every layer.
    pub is_whole: bool,
}

/// What a pass does to one target. The encoder derives loads and stores from it.
#[derive(Clone, Copy)]
pub struct Attachment {
    pub slot: u8,
    pub target: Target,
    /// The view's.
    pub format: Format,
    /// Cleared to `clear` as the pass begins.
    pub cleared: Aspects,
    pub clear: ClearValue,
    /// Not worth loading.
    pub undefined: Aspects,
    /// Tested or written by commands.
    pub used: Aspects,
    pub written: Aspects,
    /// Not worth storing.
    pub discarded: Aspects,
    /// Shaders sample it during the pass, and nothing writes it.
    pub read_only: bool,
    pub resolve: Option<Target>,
}

impl Attachment {
    pub fn new(slot: u8, target: Target, format: Format) -> Self {
        let none = Aspects::empty();
        Self {
            slot,
            target,
            format,
            cleared: none,
            clear: ClearValue::zero(format),
            undefined: none,
            used: none,
            written: none,
            discarded: none,
            read_only: false,
            resolve: None,
        }
    }
}
