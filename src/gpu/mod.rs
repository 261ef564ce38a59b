//! Vulkan: the device, memory, command recording, pipelines and presentation. It knows no GL.
//!
//! There is one [`Device`] for each GPU that a process uses, and one [`Recorder`] in a context.
//! Resources are shared through `Arc`s, and dropping one is always safe: a batch of commands keeps
//! what it uses until the GPU has finished. Commands take effect in the order of the calls, and
//! callers see no pass, barrier or layout.
//!
//! | Module | Its job |
//! |---|---|
//! | `recorder` | Takes a context's calls, drops what is redundant, and keeps passes open |
//! | `plan` | What it has taken since the last submit, as plain data |
//! | `encode` | Turns a plan into Vulkan commands at submit, with every barrier, load and store |
//! | `resource`, `pipeline` | Buffers, images, queries and samplers; programs and their pipelines |
//! | `external` | Memory and semaphores that are shared with other programs |
//! | `device`, `present` | Features, quirks, memory and the queue; swapchains |

mod device;
mod encode;
pub mod external;
mod pipeline;
mod plan;
mod present;
mod recorder;
mod resource;
mod state;

pub use device::capabilities::{Capabilities, Limits};
pub use device::exit::is_exiting;
pub use device::formats::{FormatFeatures, FormatSupport};
pub use device::instance::{DeviceInfo, DeviceKind};
pub use device::quirks::{Driver, QUIRKS, Quirk, Quirks};
pub use device::sparse::SPARSE_PAGE_SIZE;
pub use device::{Device, queue::Fence};
pub use pipeline::program::Program;
pub use present::{Swapchain, WindowHandle};
pub use recorder::draw::{Draw, IndirectDraw};
pub use recorder::feedback::FeedbackTargets;
pub use recorder::images::{BufferLayout, ClearValue};
pub use recorder::mapping::MapMode;
pub use recorder::pass::{Clear, RenderTargets};
pub use recorder::table::TableEntry;
pub use recorder::{Counters, Recorder};
pub use resource::buffer::{Buffer, BufferView, MemoryUse};
pub use resource::image::{Image, ImageDescription, ImageKind, ImageRegion};
pub use resource::query::{Query, QueryKind, Statistic};
pub use resource::sampler::{AddressMode, Filter, Reduction, Sampler, SamplerDescription};
pub use resource::view::{ImageView, Swizzle, ViewDescription, ViewKind};
pub use state::*;

use ash::vk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("out of memory")]
    OutOfMemory,
    #[error("the Vulkan device was lost")]
    DeviceLost,
    #[error("the window is gone")]
    SurfaceLost,
    #[error("the Vulkan driver does not support {0}")]
    Unsupported(&'static str),
}

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

impl From<vk::Result> for Error {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            vk::Result::ERROR_SURFACE_LOST_KHR => Self::SurfaceLost,
            vk::Result::ERROR_OUT_OF_HOST_MEMORY
            | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY
            | vk::Result::ERROR_TOO_MANY_OBJECTS => Self::OutOfMemory,
            _ => {
                crate::log::warning!("Vulkan refused a call with {result:?}");
                Self::Unsupported("this use")
            }
        }
    }
}
