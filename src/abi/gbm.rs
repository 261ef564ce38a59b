//! The back end that the system's libgbm loads, as `tachylite_gbm.so`. The layouts are those of
//! `gbm_backend_abi.h`, version 1.
//!
//! libgbm reads the C structures, and passes their addresses back. Those are only ever looked up, so
//! a stale one is an error.

use std::collections::BTreeMap;
use std::ffi::{c_char, c_int, c_void};
use std::io::{self, Result};
use std::os::fd::IntoRawFd;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::boundary::{Place, contain};
use crate::client::{Descriptor, In};
use crate::gpu::external::{DmaBuf, IMPLICIT, Plane};
use crate::winsys::dma_buf::DrmFormat;
use crate::winsys::gbm::{BUFFERS, Buffer, DEVICES, Device, SURFACES, Surface, Usage, View};

const VERSION: u32 = 1;
const NAME: &std::ffi::CStr = c"tachylite";
const IMPORT_EGL_IMAGE: u32 = 0x5502;
const IMPORT_FILE: u32 = 0x5503;
const IMPORT_FILES_WITH_MODIFIER: u32 = 0x5504;
const MAP_FOR_WRITING: u32 = 2;

/// The address of one of the structures below.
type Address = usize;

#[repr(C)]
pub struct Core {
    version: u32,
    /// Turns the two formats of GBM's first release into DRM's codes.
    canonical_format: extern "C" fn(u32) -> u32,
}

#[repr(C)]
pub struct Backend {
    version: u32,
    name: &'static c_char,
    create_device: extern "C" fn(c_int, u32) -> Address,
}

#[repr(C)]
struct DeviceHead {
    /// libgbm fills these in.
    _loader: [usize; 2],
    version: u32,
    file: c_int,
    name: *const c_char,
    functions: [*const c_void; 21],
}

#[repr(C)]
struct BufferHead {
    device: Address,
    size: [u32; 2],
    stride: u32,
    format: u32,
    handle: Handle,
    user_data: usize,
    destroy_user_data: Option<extern "C" fn(Address, usize)>,
}

/// `union gbm_bo_handle`.
#[repr(C)]
#[derive(Clone, Copy)]
union Handle {
    narrow: u32,
    wide: u64,
}

impl Handle {
    fn new(value: Option<u32>) -> Self {
        let mut handle = Self { wide: 0 };
        handle.narrow = value.unwrap_or(u32::MAX);
        handle
    }
}

#[repr(C)]
struct SurfaceHead {
    device: Address,
    size: [u32; 2],
    format: u32,
    flags: u32,
    _modifiers: [usize; 2],
}

static CORE: OnceLock<&Core> = OnceLock::new();
/// The buffers that each surface has given the program, which are freed with it.
static LOCKED: Mutex<BTreeMap<Address, Vec<Address>>> = Mutex::new(BTreeMap::new());

export! {
    /// # Safety
    /// Only libgbm calls this.
    fn gbmint_get_backend(core: &'static Core) -> &'static Backend {
        // SAFETY: the name is not empty, and lasts for ever.
        static BACKEND: Backend = Backend { version: VERSION, name: unsafe { &*NAME.as_ptr() }, create_device };
        _ = CORE.set(core);
        &BACKEND
    }
}

/// Runs a function's body. After a failure it sets `errno` and returns `failure`.
fn settle<T>(failure: T, body: impl FnOnce() -> Result<T>) -> T {
    let outcome = contain("GBM", body).unwrap_or_else(|| Err(io::ErrorKind::Other.into()));
    outcome.unwrap_or_else(|error| {
        // SAFETY: each thread has its own `errno`.
        unsafe { *libc::__errno_location() = error.raw_os_error().unwrap_or(libc::EINVAL) };
        failure
    })
}

fn given<T>(value: Option<T>) -> Result<T> {
    value.ok_or_else(|| io::ErrorKind::InvalidInput.into())
}

fn canonical(format: u32) -> u32 {
    CORE.get().map_or(format, |core| (core.canonical_format)(format))
}

fn leak<T>(head: T) -> Address {
    Box::into_raw(Box::new(head)) as Address
}

/// # Safety
/// `leak` made the address from a `T`, and it has just left its registry.
unsafe fn free<T>(address: Address) {
    // SAFETY: the caller vouches for it.
    drop(unsafe { Box::from_raw(address as *mut T) });
}

extern "C" fn create_device(file: c_int, version: u32) -> Address {
    macro_rules! functions {
        ($($name:ident)+) => { [$($name as *const c_void),+] };
    }
    settle(0, || {
        let device = Device::new(given(Descriptor::copy_of(file))?)?;
        let functions = functions! {
            destroy_device is_format_supported plane_count create_buffer import_buffer map unmap write
            first_file planes handle plane_file stride offset modifier destroy_buffer
            create_surface lock_front_buffer release_buffer has_free_buffers destroy_surface
        };
        let address =
            leak(DeviceHead { _loader: [0; 2], version, file, name: NAME.as_ptr(), functions });
        DEVICES.insert(address, device);
        Ok(address)
    })
}

extern "C" fn destroy_device(device: Address) {
    // SAFETY: only devices are in this registry.
    settle((), || given(DEVICES.remove(device)).map(|_| unsafe { free::<DeviceHead>(device) }));
}

extern "C" fn is_format_supported(device: Address, format: u32, usage: u32) -> c_int {
    let usage = Usage::from_bits_truncate(usage);
    settle(0, || {
        Ok(given(DEVICES.get(device))?
            .choose_layouts(canonical(format), usage, &[])
            .is_some()
            .into())
    })
}

extern "C" fn plane_count(device: Address, format: u32, modifier: u64) -> c_int {
    settle(-1, || {
        let vulkan = given(DEVICES.get(device))?.vulkan;
        let modifiers = given(DrmFormat::find(vulkan, canonical(format)))?.modifiers(vulkan);
        Ok(given(modifiers.iter().find(|known| known.value == modifier))?.planes as c_int)
    })
}

fn publish(device: Address, buffer: Arc<Buffer>) -> Address {
    let address = leak(BufferHead {
        device,
        size: buffer.dma_buf.size,
        stride: buffer.dma_buf.planes[0].stride,
        format: buffer.format.code as u32,
        handle: Handle::new(buffer.handle(0).or(Some(0))),
        user_data: 0,
        destroy_user_data: None,
    });
    BUFFERS.insert(address, buffer);
    address
}

extern "C" fn create_buffer(
    device: Address,
    width: u32,
    height: u32,
    format: u32,
    usage: u32,
    modifiers: In<u64>,
    count: u32,
) -> Address {
    settle(0, || {
        let (usage, modifiers) =
            (Usage::from_bits_truncate(usage), modifiers.slice(count as usize).unwrap_or_default());
        let buffer = given(DEVICES.get(device))?.create_buffer(
            [width, height],
            canonical(format),
            usage,
            &modifiers,
        )?;
        Ok(publish(device, Arc::new(buffer)))
    })
}

/// The format and the dma-buf that an argument of `gbm_bo_import` describes.
fn described(kind: u32, words: In<u32>) -> Option<(u32, DmaBuf)> {
    let plane = |file: u32, offset, stride| {
        Some(Plane { file: Arc::new(Descriptor::copy_of(file as c_int)?), offset, stride })
    };
    match kind {
        IMPORT_FILE => {
            let [file, width, height, stride, format] = words.cast::<[u32; 5]>().read().ok()?;
            Some((
                format,
                DmaBuf {
                    size: [width, height],
                    modifier: IMPLICIT,
                    planes: vec![plane(file, 0, stride)?],
                },
            ))
        }
        IMPORT_FILES_WITH_MODIFIER => {
            let [[width, height, format, count], files, strides, offsets] =
                words.cast::<[[u32; 4]; 4]>().read().ok()?;
            let modifier = words.cast::<u64>().get(8).ok().filter(|_| (1..=4).contains(&count))?;
            let planes = (0..count as usize)
                .map(|index| plane(files[index], offsets[index], strides[index]));
            Some((
                format,
                DmaBuf { size: [width, height], modifier, planes: planes.collect::<Option<_>>()? },
            ))
        }
        IMPORT_EGL_IMAGE => {
            let (format, dma_buf) = crate::winsys::egl::export_image(words.address()).ok()?;
            Some((format.code as u32, dma_buf))
        }
        _ => None,
    }
}

extern "C" fn import_buffer(device: Address, kind: u32, source: In<u32>, _usage: u32) -> Address {
    settle(0, || {
        let (format, dma_buf) = given(described(kind, source))?;
        let buffer = given(DEVICES.get(device))?.import_buffer(canonical(format), dma_buf)?;
        Ok(publish(device, Arc::new(buffer)))
    })
}

extern "C" fn map(
    buffer: Address,
    x: u32,
    y: u32,
    width: u32,
    height: u32,
    flags: u32,
    stride: Place<u32>,
    token: Place<Address>,
) -> usize {
    settle(0, || {
        let view = given(BUFFERS.get(buffer))?.map(
            [x, y],
            [width, height],
            flags & MAP_FOR_WRITING != 0,
        )?;
        let address = view.address as usize;
        stride.store(view.stride);
        token.store(leak(view));
        Ok(address)
    })
}

extern "C" fn unmap(_buffer: Address, view: Option<Box<View>>) {
    contain("gbm_bo_unmap", || drop(view));
}

extern "C" fn write(buffer: Address, bytes: In<u8>, length: usize) -> c_int {
    settle(-1, || given(BUFFERS.get(buffer))?.write(given(bytes.bytes(length).ok())?).map(|()| 0))
}

fn plane_of(buffer: Address, plane: c_int) -> Result<Plane> {
    given(given(BUFFERS.get(buffer))?.dma_buf.planes.get(plane as usize).cloned())
}

extern "C" fn first_file(buffer: Address) -> c_int {
    plane_file(buffer, 0)
}

extern "C" fn planes(buffer: Address) -> c_int {
    settle(0, || Ok(given(BUFFERS.get(buffer))?.dma_buf.planes.len() as c_int))
}

extern "C" fn handle(buffer: Address, plane: c_int) -> Handle {
    Handle::new(settle(None, || {
        given(given(BUFFERS.get(buffer))?.handle(plane as usize)).map(Some)
    }))
}

extern "C" fn plane_file(buffer: Address, plane: c_int) -> c_int {
    settle(-1, || Ok(plane_of(buffer, plane)?.file.try_clone()?.into_raw_fd()))
}

extern "C" fn stride(buffer: Address, plane: c_int) -> u32 {
    settle(0, || Ok(plane_of(buffer, plane)?.stride))
}

extern "C" fn offset(buffer: Address, plane: c_int) -> u32 {
    settle(0, || Ok(plane_of(buffer, plane)?.offset))
}

extern "C" fn modifier(buffer: Address) -> u64 {
    settle(IMPLICIT, || Ok(given(BUFFERS.get(buffer))?.dma_buf.modifier))
}

extern "C" fn destroy_buffer(buffer: Address) {
    // SAFETY: only buffers are in this registry.
    settle((), || given(BUFFERS.remove(buffer)).map(|_| unsafe { free::<BufferHead>(buffer) }));
}

extern "C" fn create_surface(
    device: Address,
    width: u32,
    height: u32,
    format: u32,
    flags: u32,
    modifiers: In<u64>,
    count: u32,
) -> Address {
    settle(0, || {
        let (size, format) = ([width, height], canonical(format));
        let modifiers = modifiers.slice(count as usize).unwrap_or_default();
        let surface = Surface::new(
            given(DEVICES.get(device))?,
            size,
            format,
            Usage::from_bits_truncate(flags),
            &modifiers,
        )?;
        let address = leak(SurfaceHead { device, size, format, flags, _modifiers: [0; 2] });
        SURFACES.insert(address, Arc::new(surface));
        Ok(address)
    })
}

/// A buffer keeps its address from frame to frame: programs hang their framebuffers on it.
extern "C" fn lock_front_buffer(surface: Address) -> Address {
    settle(0, || {
        let buffer = given(SURFACES.get(surface))?.lock_front()?;
        let mut locked = LOCKED.lock();
        let given_out = locked.entry(surface).or_default();
        let is_same = |address: &&Address| {
            BUFFERS.get(**address).is_some_and(|known| Arc::ptr_eq(&known, &buffer))
        };
        if let Some(address) = given_out.iter().find(is_same) {
            return Ok(*address);
        }
        // SAFETY: the surface is in its registry, so its structure is alive.
        let address = publish(unsafe { (*(surface as *const SurfaceHead)).device }, buffer);
        given_out.push(address);
        Ok(address)
    })
}

extern "C" fn release_buffer(surface: Address, buffer: Address) {
    settle((), || {
        given(SURFACES.get(surface))?.release(&given(BUFFERS.get(buffer))?);
        Ok(())
    });
}

extern "C" fn has_free_buffers(surface: Address) -> c_int {
    settle(0, || Ok(given(SURFACES.get(surface))?.has_free_buffer().into()))
}

extern "C" fn destroy_surface(surface: Address) {
    let given_out = LOCKED.lock().remove(&surface).unwrap_or_default();
    for buffer in given_out.into_iter().filter(|buffer| BUFFERS.get(*buffer).is_some()) {
        // SAFETY: the buffer is in its registry, so its structure is alive.
        let BufferHead { user_data, destroy_user_data, .. } =
            unsafe { (buffer as *const BufferHead).read() };
        if let Some(destroy) = destroy_user_data {
            destroy(buffer, user_data);
        }
        destroy_buffer(buffer);
    }
    // SAFETY: only surfaces are in this registry.
    settle((), || given(SURFACES.remove(surface)).map(|_| unsafe { free::<SurfaceHead>(surface) }));
}
