//! What stands in for a missing resource, so that a shader reads zeros instead of crashing.

use crate::format::Format;
use crate::gpu::pipeline::reflect::{ImageShape, Scalar};
use crate::gpu::{
    Aspects, Buffer, BufferView, CompareOp, Device, Image, ImageDescription, ImageKind, ImageView,
    MemoryUse, Result, Sampler, SamplerDescription, Swizzle, ViewDescription, ViewKind,
};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::sync::Arc;

/// It holds a row of the widest compressed image. Larger blocks rely on robust buffer access for
/// the rest.
const BUFFER_SIZE: usize = 128 << 10;

/// Each dummy is made on first use. Those that shaders may write are apart from those that must
/// stay zero, and the `bool`s tell which.
#[derive(Default)]
pub struct Dummies {
    buffers: Memo<bool, Arc<Buffer>>,
    texel_buffers: Memo<(Format, bool), Arc<BufferView>>,
    images: Memo<(ImageShape, bool), ImageView>,
}

struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    fn get(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        let mut made = self.0.lock();
        match made.get(&key) {
            Some(value) => Ok(value.clone()),
            None => Ok(made.entry(key).or_insert(make()?).clone()),
        }
    }
}

/// One channel, so that Vulkan itself reads the others as (0, 0, 1).
fn format_of(shape: ImageShape) -> Format {
    shape.format.unwrap_or(match shape.scalar {
        _ if shape.shadow => Format::D16Unorm,
        Scalar::Float => Format::R32Sfloat,
        Scalar::Int => Format::R32Sint,
        Scalar::Uint => Format::R32Uint,
    })
}

impl Device {
    pub(in crate::gpu) fn dummy_buffer(&'static self, writable: bool) -> Result<Arc<Buffer>> {
        self.dummies.buffers.get(writable, || Buffer::new(self, BUFFER_SIZE, MemoryUse::Persistent))
    }

    pub(in crate::gpu) fn dummy_texel_buffer(
        &'static self,
        shape: ImageShape,
        writable: bool,
    ) -> Result<Arc<BufferView>> {
        let format = format_of(shape);
        self.dummies.texel_buffers.get((format, writable), || {
            BufferView::new(&self.dummy_buffer(writable)?, format, 0..format.block_bytes())
        })
    }

    pub(in crate::gpu) fn dummy_image(
        &'static self,
        shape: ImageShape,
        writable: bool,
    ) -> Result<ImageView> {
        self.dummies.images.get((shape, writable), || {
            let format = format_of(shape);
            let (kind, layers) = match shape.kind {
                ViewKind::D1 | ViewKind::D1Array => (ImageKind::D1, 1),
                ViewKind::D2 | ViewKind::D2Array => (ImageKind::D2, 1),
                ViewKind::D3 => (ImageKind::D3, 1),
                ViewKind::Cube | ViewKind::CubeArray => (ImageKind::Cube, 6),
            };
            let samples = if shape.multisampled { 4 } else { 1 };
            let description =
                ImageDescription { kind, format, size: [1; 3], levels: 1, layers, samples };
            Image::new(self, &description)?.view(&ViewDescription {
                kind: shape.kind,
                format,
                aspects: Aspects::of(format),
                base_level: 0,
                levels: 1,
                base_layer: 0,
                layers,
                swizzle: Swizzle::IDENTITY,
            })
        })
    }

    pub(in crate::gpu) fn dummy_sampler(&'static self, shape: ImageShape) -> Result<Arc<Sampler>> {
        let compare = shape.shadow.then_some(CompareOp::Never);
        self.sampler(&SamplerDescription { compare, ..Default::default() })
    }
}
